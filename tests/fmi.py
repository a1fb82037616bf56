"""FMI units run in this process by FMPy."""

import fmpy

LOGGERS = []  # FMPy sends all units' messages to the last logger that it was given, even once that is freed


def initialised(folder, description, **options):
    unit = fmpy.instantiate_fmu(str(folder), description, **options)
    LOGGERS.append(unit.callbacks)
    unit.setupExperiment()
    unit.enterInitializationMode()
    unit.exitInitializationMode()
    return unit
