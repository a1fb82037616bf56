import pytest

import polytrain
from polytrain.app.open_case import OpenCase
from polytrain.app.runs import Run, conditions_task, log_task
from polytrain.app.uploads import Bundle
from polytrain.io.examples import examples_folder


def finished(task):
    run = Run(task)
    run.thread.join()
    return run


@pytest.fixture(scope="module")
def case():
    return OpenCase(Bundle.of_example("plant-data").open("plant-data.toml")).case


def test_a_log_gives_what_the_command_gives_and_can_be_cancelled(case):
    task = log_task(case.train, case.files.table(case.log_source), {}, case.log)
    run = finished(task)
    assert run.done == run.size
    assert run.outcome.means == pytest.approx(polytrain.evaluate(examples_folder() / "plant-data.toml").means)

    def cancelled(run):
        run.cancelled = True
        return task.work(run)

    run = finished(task._replace(work=cancelled))
    assert (run.outcome, run.error, run.done) == (None, "", 0)


def test_a_chosen_column_replaces_the_files_choice(case):
    task = log_task(case.train, case.files.table(case.log_source), {"total.power": "JI-101"}, case.log)
    assert [use.meaning for use in task.column_report.used if use.column == "JI-101"] == ["total.power"]


def test_timed_conditions_sum_to_power_times_time(case):
    table = Bundle({"w.csv": b"hours,T [degC]\n2,30\n3,40\n"}).table({"file": "w.csv"})
    sweep = finished(conditions_task(case.train, table, {"inlet.temperature": "T"})).outcome
    cool, warm = (case.train.solve({"inlet.temperature": t})["total.driver_power"] for t in (303.15, 313.15))
    assert sweep.totals["driver_energy"] == pytest.approx(3600 * (2 * cool + 3 * warm))
