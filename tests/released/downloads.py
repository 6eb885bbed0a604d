"""The ways in which a release comes to download a place, each of which leaves another box in its cache."""

from tests.standin import hit, rectangle, town

DEPOT, CHURCH, ISLAND, FARM = ROUND = ["Valley Road 2", "Church Lane 4", "Island Road 1", "Farm Lane 7"]
PLACES = {
    "within": town("Dale", rectangle(8.95, 46.97, 9.15, 47.04)),  # far wider than the stops
    "beyond": town("Dale", rectangle(8.99, 46.99, 9.1, 47.004)),  # the island lies outside
    "point": hit(47.0, 9.04, "Dale", 19),  # no boundary, so the box comes from the stops
}
