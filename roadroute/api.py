"""Planning on real streets, from Python."""

from __future__ import annotations

import copy
import os
from collections.abc import Hashable, Iterable, Mapping
from concurrent.futures import Executor
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar, overload

from roadroute.errors import InputError
from roadroute.files import FilePath
from roadroute.loading import StreetMap, open_streets
from roadroute.planning.pipeline import make_plan
from roadroute.planning.plan import Plan
from roadroute.planning.requests.request import make_request
from roadroute.progress import silent
from roadroute.report.saving import save_all
from roadroute.settings import Settings, gather, validate
from roadroute.settings.day import DAY_FLAGS
from roadroute.stops.reading import read_stops

if TYPE_CHECKING:
    from roadroute.planning.matrices import Matrix

Key = TypeVar("Key", bound=Hashable)


class Streets:
    """The streets and addresses of a place, to be loaded once and planned on many times.

    Made by `roadroute.load_streets`. It can be pickled, with whatever it has loaded.

    Attributes
    ----------
    name : str
        The place's name, or the file's.
    """

    __match_args__ = ("_map", "_defaults")

    def __init__(self, street_map: StreetMap, defaults: Mapping[str, Any]) -> None:
        self._map = street_map
        self._defaults = defaults  # the keywords it was loaded with, which plans inherit

    @property
    def name(self) -> str:
        return self._map.name

    @name.setter
    def name(self, name: str) -> None:
        self._map.name = name

    def __repr__(self) -> str:
        return f"Streets({self.name!r})"


def plan(place: Any, stops: Any, *, out: FilePath | Iterable[FilePath] = (), **options: Any) -> Plan:
    """Find the best tour through the stops, over streets that can legally be used.

    Parameters
    ----------
    place : str, path, Streets, OSMnx graph or shapely polygon
        A place name, a local extract, or streets that are already loaded.
    stops : path, list or (Geo)DataFrame
        A stop list, or a list of addresses, ``(lat, lon)`` pairs or `Stop` objects.
        The first is the depot, unless ``depot`` is given.
    out : path or list of paths, optional
        Files to save the plan to. Nothing is written without it.
    **options
        Any setting, such as ``model="scf"`` or ``return_by="17:00"``, and ``config``, a settings file.
        To plan again, ``from_`` is an earlier `Plan`, its dict or its file, with ``keep`` and ``now``.

    Returns
    -------
    Plan

    Raises
    ------
    InputError, InfeasibleError, ServiceError, SolverError
    """
    outputs = _paths(out)
    place, _, settings = _unpack(place, options)
    found = make_plan(place, make_request(read_stops(stops, settings), settings), silent, outputs)
    save_all(found, outputs)
    return found


def plan_day(place: Any, stops: Any, *, out: FilePath | Iterable[FilePath] = (), **options: Any) -> Plan:
    """Plan the working day at the least cost of kilometres, paid hours and vehicles.

    It is `plan` with ``minimize="day"``, ``best_effort=True`` and ``traffic="typical"``, which outrank a
    settings file: each vehicle leaves when it suits, each leg is timed for its hour, and the stops that do
    not fit are in ``skipped``, each with its reason.

    Parameters
    ----------
    place, stops, out
        As for `plan`.
    **options
        Any setting, such as ``vehicles=3``, ``max_duty="8h"`` or ``breaks=["30min 11:00-12:00"]``.

    Returns
    -------
    Plan
    """
    defaults = {name: value for name, value in DAY_FLAGS.items() if options.get(name) is None}
    return plan(place, stops, out=out, **(options | defaults))


def check(
    place: Any,
    plan: Any,
    *,
    compare: bool = False,
    day: bool = False,
    saved_terms: bool = True,
    out: FilePath | Iterable[FilePath] = (),
    **options: Any,
) -> Plan:
    """Time and price a plan as it stands, and list the rules that it breaks.

    Parameters
    ----------
    place, out
        As for `plan`.
    plan : Plan, dict, path, list or (Geo)DataFrame
        A plan, its ``to_dict()``, or the .xlsx, .csv or .json file that it was saved as, perhaps edited.
        Or any stop list, in its row order, with a ``vehicle`` column if there is one.
    compare : bool
        Plan the same stops too, as the result's ``replanned``.
    day : bool
        Check on the terms of `plan_day`.
    saved_terms : bool
        Use the settings that the plan was made with, as far as it holds them.
    **options
        Any setting. These outrank the saved ones, which outrank a settings file.

    Returns
    -------
    Plan
        With its ``violations``. A broken rule raises no error.
    """
    from roadroute.planning.checking.checker import check_plan
    from roadroute.planning.checking.given import read_given

    outputs = _paths(out)
    given = read_given(plan, options, lambda own: _unpack(place, own)[2], day=day, saved_terms=saved_terms)
    found = check_plan(_unpack(place, options)[0], given, silent, outputs, compare)
    save_all(found, outputs)
    return found


def load_streets(place: Any, **options: Any) -> Streets:
    """Load a place once, to plan on it many times.

    Parameters
    ----------
    place : str, path, OSMnx graph or shapely polygon
    **options
        Any setting. Plans on these streets take them as their defaults.

    Returns
    -------
    Streets
    """
    place, values, settings = _unpack(place, options)
    street_map = copy.copy(open_streets(place, settings, silent))
    street_map.preload(settings, silent)
    return Streets(street_map, values)


def matrix(place: Any, stops: Any, **options: Any) -> Matrix:
    """Find the road distance and the travel time from each stop to each other one.

    Both are those of one path, the best by the setting ``minimize``. With ``traffic="typical"`` the times
    are for leaving at ``depart`` on ``date``, by default along the quickest path. The arguments are those
    of `plan`.

    Returns
    -------
    distance_m, time_s : pandas.DataFrame
        A named pair. Rows are origins and columns destinations, labelled with the stops' names.
        Doubtful matches and long snaps are listed in each frame's ``attrs["warnings"]``.
    """
    from roadroute.planning.matrices import make_matrix

    place, _, settings = _unpack(place, options)
    return make_matrix(place, stops, settings)


@overload
def plan_many(
    place: Any, stop_lists: Mapping[Key, Any], *, executor: Executor | None = None, **options: Any
) -> dict[Key, Plan | Exception]: ...


@overload
def plan_many(
    place: Any, stop_lists: Iterable[Any], *, executor: Executor | None = None, **options: Any
) -> list[Plan | Exception]: ...


def plan_many(place: Any, stop_lists: Any, *, executor: Executor | None = None, **options: Any) -> Any:
    """Plan many stop lists on one network, in parallel.

    Parameters
    ----------
    place, **options
        As for `plan`. The options apply to every list.
    stop_lists : iterable or mapping
        Each item is what `plan` takes as ``stops``.
    executor : concurrent.futures.Executor or dask.distributed.Client, optional
        By default, a local process for each core. One that is passed in is left running.

    Returns
    -------
    list or dict
        In the place of each list, its `Plan`, or else the error that `plan` would have raised.
    """
    from roadroute.planning.batch.lists import make_plans

    if isinstance(stop_lists, str | os.PathLike) or hasattr(stop_lists, "columns"):
        raise InputError("plan_many takes several stop lists. For one, use plan.")
    keyed = isinstance(stop_lists, Mapping)
    lists = list(stop_lists.values() if keyed else stop_lists)
    place, _, settings = _unpack(place, options)
    plans = make_plans(place, lists, settings, executor)
    return dict(zip(stop_lists, plans, strict=True)) if keyed else plans


def solve_vroom(
    request: Mapping[str, Any],
    place: Any = None,
    *,
    geometry: bool = False,
    check: bool = False,
    **options: Any,
) -> dict[str, Any]:
    """Answer a request in VROOM's format.

    Parameters
    ----------
    request : dict
        What VROOM reads as JSON.
    place : optional
        As for `plan`. A request with matrices needs none.
    geometry, check : bool
        VROOM's ``-g`` and ``-c``: add each route's polyline; time the given ``steps`` instead of solving.
    **options
        ``time_limit``, by default a second and one more for every 20 tasks, and the settings of the streets.

    Returns
    -------
    dict
        What VROOM writes as JSON, with ``bound`` and ``gap`` in its ``summary``.

    Raises
    ------
    InputError
        If the request cannot be used, or the streets do not reach a position.
    """
    from roadroute.vroom.solving import answer_request

    place, _, settings = _unpack(place, options)
    return answer_request(request, place, settings, geometry=geometry, check=check)


def _paths(out: FilePath | Iterable[FilePath]) -> list[Path]:
    return [Path(path) for path in ([out] if isinstance(out, str | os.PathLike) else out)]


def _unpack(place: Any, options: Mapping[str, Any]) -> tuple[Any, dict[str, Any], Settings]:
    """The place without its handle, and the options over its defaults: as given, and validated."""
    values = gather(options)
    match place:
        case Streets(street_map, defaults):
            place, values = street_map, {**defaults, **values}
    return place, values, validate(Settings, values)
