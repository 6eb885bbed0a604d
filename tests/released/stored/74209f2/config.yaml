# Every setting of roadroute, at its default. Keep the lines that you change.
# The command reads ./config.yaml, or the file given with --config. Flags override it.

# The version of this file's format.
format: 1

# ---- The tour ----------------------------------------------------------------

# distance, time or money.
minimize: distance

# With minimize: money, the cost of a kilometre.
cost_per_km: 0.3

# With minimize: money, the cost of an hour's driving.
cost_per_hour: 25

# An address or lat,lon. Empty for the first stop of the list.
depot:

# An address, lat,lon or anywhere. Empty for the depot.
end:

# When the vehicle leaves.
depart: "08:00"

# When it must have reached the end.
return_by:

# Minutes at each stop that gives none of its own.
service: 0

# The most that the tour may take, such as 12km or 90min.
budget:

# The load that a vehicle carries.
capacity:

# A number of vehicles, or a vehicles file.
vehicles:

# ---- Solving -----------------------------------------------------------------

# One of auto, scf, scf-basic, mcf, ts1, ts2, classical, stsptw, tsp-dfj, tsp-mtz, tsp-ts, tsp-scf,
# tsp-mcf.
model: auto

# gurobi, scip, or auto: Gurobi when its licence holds the model, else SCIP.
solver: auto

# Seconds of solving; then the best tour so far, with its gap.
time_limit: 60

# Shrink the graph, exactly, before a named model is built on it.
reduce: true

# ---- Stop lists --------------------------------------------------------------

# Which column holds what, by header or number, such as {name: Customer, address: Street+Town}.
# Those named as other are carried through unread.
columns: {}

# The sheet of a workbook, or the layer of a GIS file.
sheet:

# The encoding of a text file. Empty to detect it.
encoding:

# ---- Rules of the road -------------------------------------------------------

# drive, bike or walk.
mode: drive

# Arrive with the stop on the kerb side, and leave without turning.
curb: false

# The side that traffic keeps to.
driving_side: right

# stops: only at stops and dead ends. junctions: also there, for u_turn_s.
u_turns: stops

# stops: driven only to reach or leave a stop. through: like any street.
service_roads: stops

# Use private roads and gates to reach or leave a stop.
private_roads: false

# Take ferries.
ferries: true

# A stop further than this from its street is flagged.
warn_snap_m: 100

# A stop further than this from a street is refused.
max_snap_m: 500

# By road class, where no limit is tagged.
drive_kmh:
  motorway: 110
  motorway_link: 60
  trunk: 80
  trunk_link: 50
  primary: 55
  primary_link: 40
  secondary: 50
  secondary_link: 35
  tertiary: 40
  tertiary_link: 30
  unclassified: 35
  residential: 30
  living_street: 10
  service: 15
  track: 15
  road: 30
  ferry: 15
  other: 10

# By road class; a lower tagged limit holds.
bike_kmh:
  cycleway: 18
  track: 12
  path: 12
  pedestrian: 10
  ferry: 15
  other: 16

# By road class.
walk_kmh:
  steps: 2.5
  ferry: 15
  other: 5

# Scales all road speeds: 0.7 for a slow day.
speed_factor: 1

# Seconds lost at a traffic signal.
signal_s: 8

# Seconds lost turning to the kerb side at a junction.
turn_s: 3

# Seconds lost turning across oncoming traffic.
cross_turn_s: 6

# Seconds lost turning a car round, other than at a stop.
u_turn_s: 20

# Seconds lost waiting for a ferry and boarding it.
boarding_s: 600

# ---- Services and the cache --------------------------------------------------

# The geocoder.
nominatim_url: https://nominatim.openstreetmap.org

# Its base, ending in /api.
overpass_url: https://overpass-api.de/api

# local never sends out an address.
geocoder: auto

# Between requests. The public server: at least 1, or 15 if scheduled.
nominatim_pause_s: 1

# The wait for an answer; longer in proportion for over 40 km².
service_timeout_s: 40

# How long to keep trying a busy server.
retry_for_s: 45

# Streets downloaded around the place and its stops.
area_margin_m: 1500

# How far outside a named place an address may lie.
search_radius_km: 25

# A larger download is refused; use an extract.
max_area_km2: 5000

# Use only the cache.
offline: false

# Empty for the user's own cache folder.
cache_dir:

# Older downloads are fetched again, unless offline.
cache_days: 30

# ---- The map and the exports -------------------------------------------------

# The heading of the map and the sheets. Empty for the place.
title:

# km or miles, in all that people read.
units: km

# A tile URL with {z}, {x} and {y}, offered as a map layer.
tiles:

# The credit that the tiles' provider asks for.
tiles_credit:
