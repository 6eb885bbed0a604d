"""Placing a list without planning, so that its doubts can be settled once."""

from dataclasses import replace

from roadroute.addresses.matching import Match
from roadroute.loading import StreetMap
from roadroute.planning.requests.request import check_count
from roadroute.progress import Listener
from roadroute.report.located import Check, Finding, ListedCandidate
from roadroute.settings import Settings
from roadroute.stops.stop import StopList


def locate_list(
    streets: StreetMap, listed: StopList, settings: Settings, listener: Listener
) -> list[Finding]:
    """A finding for each stop, in the order of the list. One that fails never stops the others."""
    check_count(listed)
    matches = streets.match(listed.stops, 0, settings, listener)
    findings = []
    for order, (stop, match) in enumerate(zip(listed.stops, matches, strict=True), 1):
        check, reason = _verdict(match, streets, settings, listener)
        corrected = stop.row in (listed.corrected or ())
        others = [ListedCandidate(other.label, other.lat, other.lon, other.doubt) for other in match.others]
        findings.append(Finding(stop, order, check, reason, match.location, others, corrected))
    return findings


def _verdict(match: Match, streets: StreetMap, settings: Settings, listener: Listener) -> tuple[Check, str]:
    if match.location is None:
        return "not found", match.fault
    if objection := streets.objection(match.location, settings, listener):
        return "off the map", objection
    return ("doubtful", match.location.warning) if match.location.warning else ("ok", "")


def settled(findings: list[Finding], listed: StopList) -> tuple[list[tuple[str, float, float]], list[str]]:
    """What a person has placed, to go in the address book, and why the rest of that cannot."""
    positions, warnings = [], []
    for finding in findings:
        stop = finding.stop
        if stop.lat is None or stop.lon is None or not (finding.corrected or listed.corrected is None):
            continue
        if finding.check != "ok":
            warnings.append(f"{stop.label} is not remembered: {finding.reason}.")
        elif stop.address:
            positions.append((stop.address, stop.lat, stop.lon))
        elif finding.corrected:
            warnings.append(f"{stop.label} is not remembered: it has no address.")
    return positions, warnings


def same_stops(one: StopList, other: StopList) -> bool:
    """Whether two lists state the same stops in the same order, whatever their rows."""
    first, second = (
        [
            replace(s, row=None, lat=s.lat and round(s.lat, 7), lon=s.lon and round(s.lon, 7))
            for s in each.stops
        ]
        for each in (one, other)
    )
    return first == second
