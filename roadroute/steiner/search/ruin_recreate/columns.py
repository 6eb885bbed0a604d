"""The columns of the heuristic's arrays. A few wide arrays compile far quicker than many narrow ones."""

# Tables.stop and Tables.link, by point
PRIZE, VISIT_COST, SERVICE, SETUP, READY, PRIORITY, WEIGHT, RANK, SHARE = range(9)
GROUP, REQUIRED, TARGET, DEPOT, FIRST_MEMBER, FIRST_LEADER = range(6)
KEPT = 6  # a stop's place in an order that is kept, counted from 1
# Tables.amount, by point and unit: what comes from the depot, what is collected, and the net gain of the rest
DELIVERY, COLLECTION, GAIN = range(3)
# Tables.van and Tables.kind, by vehicle
DEPART, DEPART_BY, RETURN_BY, FIXED_COST, PER_DISTANCE, PER_DRIVING, PER_DUTY = range(7)
MAX_STOPS, MAX_DISTANCE, MAX_DUTY, RELOAD, MAX_DRIVING, MAX_LENGTH, MAX_BUSY = range(7, 14)
KIND, PROFILE, TWIN, UNLOADS, BREAKS, HALTS = range(6)
# Tables.detail, by profile
DRIVE, LENGTH, STAY = range(3)
# Tables.past, by kind of vehicle
CALLS, LOADED, NOW, RETURNING = range(4)
# Tables.rest, by kind of vehicle and break
DURATION, OPENS, CLOSES, AFTER = range(4)

CURRENT, TRIAL, BEST = range(3)  # the plans of a state
# State.scores, by plan. The first five rank plans; the last two guide the annealing.
LOST, MISSING, LONGEST, VALUE, COST, SERVED, SOUGHT, ENERGY = range(8)
# State.mark and State.note, by point
VEHICLE, POSITION, HOLDER, AWAITED, WANTED, FORCED, QUEUE = range(7)
KEY, DETOUR, ABSENCES = range(3)
IN_HAND = 0  # the place in the queue of the stop that is being put in; those that wait follow
# State.row, by route. TOTAL is infinite for a route that breaks a rule.
TOTAL, SPEEDING, SPEND, PRIZES, STOPS, DISTANCE, BUSY, DUTY, PLAIN_DUTY, FULLNESS, PENALTY, JAMS = range(12)
DRIVEN, COVERED = range(12, 14)  # the sums of DRIVE and LENGTH
# State.slot, by route and position
EARLIEST, LATEST, ELAPSED, LAST_LEAVE, FORCED_END, OPENING, TRIP, JAM = range(8)
# State.cargo, by route, position and unit: aboard on leaving, and the most before and after in the trip
ABOARD, MOST_BEFORE, MOST_AFTER = range(3)
# State.option, by list and place in it
ESTIMATE, ROW, PLACE, VARIANT = range(4)
PLAIN, RELOAD_AFTER, RELOAD_BEFORE = range(3)
# The dials, which are set anew for each batch of turns
HEAT, SEEKING_HEAT, RATE, AIM, PRESSURE, DROP_PRICE, MAKE_ROOM, COUNT_ABSENCES = range(8)
NO_BALANCE, BY_HOURS, BY_STOPS = range(3)
