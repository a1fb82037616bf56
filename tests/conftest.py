from hypothesis import HealthCheck, settings

from polytrain.properties.backend import coolprop

coolprop()  # before a test imports it directly and lets its banner through

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=30, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_collection_modifyitems(items):
    # The files of the releases are frozen, so they cannot be marked themselves.
    for item in items:
        if item.path.name == "test_releases.py" and "keep_their_signatures" not in item.name:
            item.add_marker("slow")
