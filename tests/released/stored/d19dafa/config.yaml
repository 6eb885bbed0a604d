# Every setting of roadroute, at its default. Keep the lines that you change.
# The command reads ./config.yaml, or the file given with --config. Flags override it.

# The version of this file's format.
format: 1

# ---- The tour ----------------------------------------------------------------

# distance, time, money, or day: kilometres, paid hours and vehicles used.
minimize: distance

# With minimize: money or day, the cost of a kilometre.
cost_per_km: 0.3

# The cost of an hour: of driving with minimize: money, and of duty with minimize: day.
cost_per_hour: 25

# An address or lat,lon. Empty for the first stop of the list.
depot:

# An address, lat,lon or anywhere. Empty for the depot.
end:

# The day of the plan, such as 2027-03-01. Empty for an ordinary working day.
date:

# When the vehicle leaves.
depart: "08:00"

# When it must have reached the end.
return_by:

# Minutes at each stop that gives none of its own.
service: 0

# The most that the tour may take, such as 12km or 90min.
budget:

# The load that a vehicle carries: a number, or amounts such as 800kg, 6m3.
capacity:

# A number of vehicles, or a vehicles file.
vehicles:

# ---- The working day ---------------------------------------------------------

# Leave out what does not fit: serve the most priority, then the most stops.
best_effort: false

# hours or stops: make the longest duty, or the largest count, as small as can be.
balance:

# With minimize: day, the latest time to leave. Empty for any.
depart_by:

# The most stops that a vehicle serves.
max_stops:

# The furthest that a vehicle goes, such as 120km.
max_distance:

# The longest from leaving to finishing, such as 8h.
max_duty:

# Such as [30min 11:00-12:00, 45min after 4.5h]: in a window, or by so much driving.
breaks: []

# Minutes to reload at the start. Empty for one trip each.
reload:

# Minutes spent once for the stops at one place, as in parking.
setup:

# Lets windows be missed, at this cost for each minute.
late_cost:

# ---- Planning again ----------------------------------------------------------

# An earlier plan to start from: its .json, .csv or .xlsx. Also written from.
from_:

# Of that plan. vehicles: each stop keeps its driver. order: its place too.
keep:

# What that plan had started by this time stays as it was.
now:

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

# The encoding of text files. Empty to detect it.
encoding:

# A table of address, lat and lon, which outranks the map and the geocoder.
address_book:

# ---- Rules of the road -------------------------------------------------------

# drive, truck, bike or walk.
mode: drive

# Metres, or as 8ft6in. Empty for 1.9, or a truck's 3.6.
height:

# Metres. Empty for 1.9, or a truck's 2.5.
width:

# Metres. Empty for 4.8, or a truck's 9.
length:

# Tonnes laden, or as 7500kg. Empty for 2, or a truck's 12.
weight:

# Any of tolls, motorways, unpaved, ferries and GeoJSON files of areas. They are closed, unless a
# stop cannot be served otherwise.
avoid: []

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

# A truck goes as a car does, up to this speed.
truck_top_kmh: 85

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

# ---- Traffic -----------------------------------------------------------------

# free: empty roads at the limit. typical: what vehicles take at that hour.
traffic: free

# From Monday to Friday. [] for none.
rush_hours: ["08:00-09:30", "16:30-19:00"]

# Typical traffic: scales the time at the limit on motorways and trunks.
highway_factor: 1.0

# The same on all other roads.
street_factor: 1.0

# Seconds to pull out and pull in, once for each leg.
pull_s: 12

# Seconds that daytime traffic adds at a junction in a dense town.
junction_delay_s: 0.5

# Seconds that it adds to signal_s.
signal_delay_s: 1

# Seconds that it adds to a kilometre of motorway or trunk in a dense town.
highway_delay_s: 18

# The same on primary to tertiary roads.
main_road_delay_s: 63

# The same on all smaller streets.
side_street_delay_s: 0

# The share of those delays that is left at night.
night_level: 0

# The same in rush hours before noon.
morning_rush_level: 1.07

# The same in later rush hours.
evening_rush_level: 1.5

# The same by day on Saturday and Sunday.
weekend_level: 0.8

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

# The least margin of streets around the stops.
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
