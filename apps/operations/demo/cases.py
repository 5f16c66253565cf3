"""The demo's projects, and where their data come from."""

from dataclasses import dataclass
from pathlib import Path

FOLDER = Path(__file__).parent.parent / "cases"


@dataclass(frozen=True)
class Case:
    name: str
    file: str
    description: str
    method: str = "2tuple-lowga"

    def read(self) -> bytes:
        return (FOLDER / self.file).read_bytes()


CSTN = Case(
    "CSTN display assembly",
    "cstn.csv",
    "A process FMEA of a 1.4-inch colour display, rated by four experts. Lines and ratings from K.-H. Chang, "
    "Y.-C. Chang, T.-C. Wen and C.-H. Cheng, “An innovative approach integrating 2-tuple and LOWGA operators in "
    "process failure mode and effects analysis” (2012). The paper cuts its weights short, so its scores differ by up "
    "to 0.012.",
)
IPM = Case(
    "Intelligent power module",
    "ipm.csv",
    "A design FMEA of a motor driver. Lines and ratings from C.-H. Cheng, K.-H. Chang and Y.-C. Chang, “Using ME-OWA "
    "approach to modify prioritization of failures in the IPM system”. The paper prints line 1's RPN as 255, but "
    "9 × 5 × 5 is 225. It cuts its weights short, so its scores differ by up to 0.003.",
    "me-owa",
)
METRO_DOOR = Case(
    "Metro car door",
    "metro-door-fuzzy.csv",
    "Fuzzy ratings, and causes that feed several failure modes. The paper gives only codes for them. Lines and "
    "ratings from Table 3 of X. Lin and W. Jia, “A risk assessment method based on OWGA operator and fuzzy DEMATEL "
    "algorithm”. The RPNs here differ from its Table 2, which has other, whole ratings: line 1's D is 3 there, and "
    "(0.7, 2.3, 4.3) here, which rounds to 2. “Metro car door (whole ratings)” has that table. The OWGA value that "
    "the paper prints for line 8 does not follow from its ratings.",
    "owga-dematel",
)
METRO_DOOR_WHOLE = Case(
    "Metro car door (whole ratings)",
    "metro-door.csv",
    "The same lines as “Metro car door”, with the whole ratings and the RPNs of Table 2 of X. Lin and W. Jia, “A risk "
    "assessment method based on OWGA operator and fuzzy DEMATEL algorithm”. That table ranks causes by their highest "
    "RPN: see Causes.",
    "rpn",
)
SILANE = Case(
    "Silane supply system",
    "silane.csv",
    "An FMEA with a block diagram. Lines, ratings and failure possibilities from K.-H. Chang, C.-H. Cheng and "
    "Y.-C. Chang, “Reprioritization of failures in a silane supply system using an intuitionistic fuzzy set ranking "
    "technique” (2009). The diagram's shape is inferred from the paper's results. The paper lists no fuzzy "
    "rules, so the fuzzy RPNs here, which use Riskpanel's, differ from its Table 9. It computed with a tenth of "
    "the c that it prints for B02, so B02's V and U differ from its Table 11.",
)
RADAR = Case(
    "Airborne radar",
    "radar.csv",
    "A reliability goal shared among five subsystems: see Allocation. Ratings and goal from Y.-C. Chang, K.-H. Chang "
    "and C.-S. Liaw, “Innovative reliability allocation using the maximal entropy ordered weighted averaging method” "
    "(2009). The paper's rates are per 100,000 hours, a tenth of those here. Its weights at α = 0.6 and 0.7 do not sum "
    "to 1, so its rates there differ.",
)
PUMP = Case(
    "Coolant pump (example)",
    "coolant-pump.csv",
    "A made-up worksheet in its first, blind round. Rate it as the expert, and watch the ranking as the manager.",
)
