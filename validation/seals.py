"""Labyrinth leakage beside that which ROSS computed: python validation/seals.py ross-labyrinths-air.csv"""

import csv
import sys

from polytrain import Feed, Flowsheet, Labyrinth, Product

AIR = {"gas_constant": 8314.462618 / 28.965, "isentropic_exponent": 1.4}


def leakage(row):
    shape = {}
    if row["seal"] == "straight":
        shape = {
            "arrangement": "straight_through",
            "pitch": row["pitch_m"],
            "tooth_width": row["tooth_width_m"],
        }
    units = {
        "inlet": Feed(gas=AIR, pressure=row["p_in_Pa"], temperature=row["T_in_K"], flow=10.0),
        "seal": Labyrinth(
            diameter=row["diameter_m"], clearance=row["clearance_m"], teeth=row["teeth"], **shape
        ),
        "vent": Product(pressure=row["p_out_Pa"]),
        "outlet": Product(),
    }
    return Flowsheet(units, ["inlet -> outlet", "inlet -> seal -> vent"]).solve()["seal.leakage"]


def main(path):
    errors = {}
    with open(path, encoding="utf-8", newline="") as file:
        for text in csv.DictReader(file):
            row = {key: value if key == "seal" else float(value) for key, value in text.items()}
            errors.setdefault(row["seal"], []).append(leakage(row) / row["ross_kg_s"] - 1)
    for kind, own in errors.items():
        print(
            f"{kind}: {len(own)} seals, mean {sum(map(abs, own)) / len(own):.1%}, from {min(own):+.1%} "
            f"to {max(own):+.1%}"
        )


if __name__ == "__main__":
    main(sys.argv[1])
