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
      const screens = dash_clientside.callback_context.outputs_list;
      return screens.map((screen) => screen.id.screen !== name);
    },
  },
});

const tell = (words) => dash_clientside.set_props("trouble", { children: words });
for (const event of ["input", "click"])
  addEventListener(event, () => document.getElementById("trouble")?.innerText && tell(""), true);

// Dash is silent when its server has gone, and old figures would then stand beside new inputs.
const ask = window.fetch;
window.fetch = (...request) =>
  ask(...request).catch((error) => {
    tell("polytrain does not answer, so the figures are out of date. Start polytrain app again.");
    throw error;
  });

addEventListener("DOMContentLoaded", () => new DashRenderer());
