// What show/markup.py and the drawings give, in which users' text is escaped already.
window.polytrain = {
  Markup: ({ markup }) => React.createElement("div", { dangerouslySetInnerHTML: { __html: markup } }),
};

window.dash_clientside = Object.assign({}, window.dash_clientside, {
  polytrain: {
    anyTyped: (texts) => texts.some(Boolean),
    showOptions() {
      setTimeout(() => {
        const options = document.getElementById("options");
        if (options.innerText && options.getBoundingClientRect().top > innerHeight / 2) options.scrollIntoView();
      }, 100);
    },
    showScreen(name) {
      scrollTo(0, 0);
      const screens = dash_clientside.callback_context.outputs_list[0];
      return [screens.map((screen) => screen.id.screen !== name), ""];
    },
  },
});

addEventListener("DOMContentLoaded", () => new DashRenderer());
