"""What pyproject.toml cannot say: examples/ goes inside the package, and mypyc compiles the numeric core.

The compiled modules are installed beside their sources. If they cannot be built, in an editable install, or
with POLYTRAIN_COMPILE=0, only the sources are, and they give the same results. With POLYTRAIN_COMPILE=1 an
install that cannot compile them fails, and says why.
"""

import os
from pathlib import Path

from setuptools import Extension, find_packages, setup
from setuptools.command.build_ext import build_ext
from setuptools.command.build_py import build_py
from setuptools.errors import CompileError

# No class that users subclass may be in here, and one that is pickled needs a __reduce__.
# A `Measure` loses its basis in compiled code, which must not handle inputs that have one.
# mypyc miscompiles a Final tuple of floats, map(sum, ...), and the sum of a comprehension without a start.
CORE = {
    "properties": "acceleration branch equilibrium fitted flash latent means near_ideal path phase "
    "polynomial split tiles viscosity volatility water",
    "numerics": "searching",
    "correlations": "generic_curves heat_transfer impeller impeller_losses labyrinth local_gas "
    "monotone side_cavity stator_losses thrust",
    "kit": "cavities mixing",
    "units/centrifugal": "given_efficiency loss_model point rotor_flow stator stator_flow wheel",
    "units/cooler": "curve",
    "units/mapped": "chart performance",
    "flowsheet": "totals",
    "flowsheet/graph": "boundaries nesting",
    "flowsheet/solving": "network review roots selector shortfalls solver stability strategies "
    "substitution system tie_break",
    "flowsheet/values": "balances evaluated rotor snapshot",
}
SOURCES = [f"polytrain/{folder}/{name}.py" for folder, names in CORE.items() for name in names.split()]
# The build's environment holds none of the dependencies, so it cannot meet the project's strict settings.
MYPY_OPTIONS = ["--config-file=", "--ignore-missing-imports", "--follow-imports=silent", "--no-site-packages"]
CHOICE = os.environ.get("POLYTRAIN_COMPILE", "").strip().lower()
IS_WANTED = CHOICE not in ("0", "no", "false", "off")
IS_REQUIRED = CHOICE in ("1", "yes", "true", "on")
if CHOICE and IS_WANTED and not IS_REQUIRED:
    raise SystemExit(f"error: POLYTRAIN_COMPILE must be 0 or 1, not '{CHOICE}'")


def remove_compiled(folder):
    for suffix in ("so", "pyd"):
        for built in Path(folder, "polytrain").rglob(f"*.{suffix}"):
            built.unlink()


class BuildSources(build_py):
    def run(self):
        remove_compiled(
            self.build_lib
        )  # an earlier build's modules would be imported in place of the sources
        super().run()


class BuildCore(build_ext):
    """Compiles all of the core or none. mypyc runs only here, so that metadata and sdists stay quick."""

    def finalize_options(self):
        super().finalize_options()
        self.extensions = []

    def run(self):
        if self.editable_mode and IS_REQUIRED:
            raise CompileError("an editable install is never compiled; leave out -e or POLYTRAIN_COMPILE=1")
        if self.editable_mode:
            return
        cause = "there is no working C compiler with Python's headers"
        try:
            self._compile([self._probe()], self.build_temp)
            cause = "the core does not compile"
            self._compile(self._core(), self.build_lib)
        except (Exception, SystemExit) as error:  # each compiler fails in its own way, and mypyc exits
            remove_compiled(self.build_lib)
            if IS_REQUIRED:
                raise CompileError(f"POLYTRAIN_COMPILE is set, but {cause}: {error}") from error
            self.warn(f"polytrain will run as plain Python, since {cause}: {error}")

    def _probe(self):
        """Tells at once whether a compiler and Python's headers are there."""
        source = Path(self.build_temp, "probe.c")
        source.parent.mkdir(parents=True, exist_ok=True)
        source.write_text("#include <Python.h>\nPyMODINIT_FUNC PyInit_probe(void) { return NULL; }\n")
        return Extension("probe", [str(source)])

    def _core(self):
        from mypyc.build import mypycify

        extensions = mypycify(
            [*MYPY_OPTIONS, f"--cache-dir={self.build_temp}/mypy", *SOURCES],
            opt_level="1",
            debug_level="0",
            group_name="polytrain._core",
        )
        if os.name != "nt":
            for extension in extensions:
                # Round as Python does, and let no newer compiler's warning stop the build.
                extension.extra_compile_args = [
                    *extension.extra_compile_args,
                    "-ffp-contract=off",
                    "-Wno-error",
                ]
        return extensions

    def _compile(self, extensions, folder):
        self.distribution.ext_modules = extensions
        command = build_ext(self.distribution)
        command.build_lib, command.build_temp, command.force = folder, self.build_temp, True
        command.ensure_finalized()
        command.run()


setup(
    packages=[*find_packages(include=["polytrain*"]), "polytrain.examples"],
    package_dir={"polytrain.examples": "examples"},
    # A stand-in, so that BuildCore runs and the wheel is marked for its platform.
    ext_modules=[Extension("polytrain._core__mypyc", [])] if IS_WANTED else [],
    cmdclass={"build_py": BuildSources, "build_ext": BuildCore},
)
