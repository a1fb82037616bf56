"""One module for each screen, in the order of their tabs."""

from polytrain.app.screen import Screen
from polytrain.app.screens.capacity import CapacityScreen
from polytrain.app.screens.conditions import ConditionsScreen
from polytrain.app.screens.datasheet import DatasheetScreen
from polytrain.app.screens.duty import DutyScreen
from polytrain.app.screens.export import ExportScreen
from polytrain.app.screens.files import FilesScreen
from polytrain.app.screens.log import LogScreen
from polytrain.app.screens.operate import OperateScreen
from polytrain.app.screens.picture import PictureScreen
from polytrain.app.screens.rerate import RerateScreen
from polytrain.app.screens.sheets import SheetsScreen
from polytrain.app.screens.trip import TripScreen

SCREENS: dict[str, Screen] = {
    screen.key: screen
    for screen in (
        OperateScreen(),
        CapacityScreen(),
        RerateScreen(),
        ConditionsScreen(),
        LogScreen(),
        TripScreen(),
        ExportScreen(),
        DutyScreen(),
        DatasheetScreen(),
        SheetsScreen(),
        PictureScreen(),
        FilesScreen(),
    )
}
