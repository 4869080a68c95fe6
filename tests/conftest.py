import matplotlib
from hypothesis import HealthCheck, settings

matplotlib.use("agg")
settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--all", action="store_true", help="run every case of the tests that are marked `some`")


def pytest_collection_modifyitems(config, items):
    """Of a slow test marked ``some(n)``, run n cases that are evenly spread, unless all are asked for."""
    cases = {}
    for item in items:
        if item.get_closest_marker("some") and not config.getoption("--all"):
            cases.setdefault(item.function, []).append(item)
    left_out = []
    for own in cases.values():
        (count,) = own[0].get_closest_marker("some").args
        kept = {(2 * k + 1) * len(own) // (2 * count) for k in range(count)}
        left_out += [item for number, item in enumerate(own) if number not in kept]
    config.hook.pytest_deselected(items=left_out)
    items[:] = [item for item in items if item not in left_out]
