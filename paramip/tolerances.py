"""Every numerical tolerance, by subject, each with its reason.

"Relative" means relative to the sum of the absolute values of the terms involved, which is what rounding errors grow
with. "Scaled" means in the costs that a solver sees, whose ordinary entries are about 1e4.
"""

# ---- Floating point

TINY = 1e-300  # stands in for 0 as a divisor or under a logarithm
FLOAT_ERROR = 4e-16  # relative: two units in a float's last place
CANCELLATION = 1e-14  # relative: what rounding leaves of terms that cancel, or adds to a whole number
SUM_ERROR = 1e-13  # relative: between two sums of the same terms in another order
NEGLIGIBLE_COST = 1e-250  # counts as 0, since scaling it up would overflow

# ---- From floats to rationals

SNAP_COINCIDENCE = 1e-3  # a fraction is taken as meant if chance alone would put one that simple so near this rarely
SNAP_DENOMINATOR = 10**12  # a float has too few digits to single out a fraction with a larger one

# ---- Feasibility

MIP_FEASIBILITY = 1e-6  # HiGHS's own, for the rows, bounds and integrality of a MIP; every solution is held to it
LP_FEASIBILITY = 1e-7  # HiGHS's own, for the rows and bounds of an LP
DUAL_FEASIBILITY = 1e-7  # HiGHS's own, for reduced costs
STRICT_MIP_FEASIBILITY = 1e-8  # for a second try after HiGHS has failed
RELATIVE_FEASIBILITY = 1e-12  # added to the absolute tolerance, which rounding alone exceeds in a row of large terms
INTEGRALITY = 1e-9  # a bound or an LP's value this near a whole number is that number, but for rounding
ZERO_ENTRY = 1e-12  # an entry of a solution that moves no row by more is a solver's way to say 0 ...
RELATIVE_ZERO_ENTRY = 1e-13  # ... as is one this small beside the largest entry
BLAMED_TERM = 10  # times a row's violation: a tiny term below this may be its cause, and loses no more if it is dropped

# ---- How exact an oracle's values are (relative)

EXACT_ORACLE = 1e-12  # whole numbers or the user's function: only the sum of the costs is rounded
SOLVER_ORACLE = 1e-10  # continuous values carry the error of a factorisation
FILE_ORACLE = 1e-6  # some solvers answer through a file, with few digits
PRINTED_BOUND = 1e-7  # a bound that a solver has printed lacks the digits beyond
SOLVER_PRUNING = 2e-7  # GLPK prunes a node that gains less than 1e-7, and offers no option against that
DECLARED_ALPHA = 1e-9  # by which the user's oracle may miss its α, since its own sums are rounded too
REFINED_LP = SOLVER_ORACLE / 10  # an optimum in which the solver's tolerances may hide more is refined
CONSTANT_SHARE = 1e-9  # of an objective's constant, which counts towards its magnitude: no solver's error touches it

# ---- Branch and bound, and the rungs before it

SCALED_OBJECTIVE = 1e-5  # ten times the tolerance with which a solver prunes nodes and closes its gap ...
RELATIVE_OBJECTIVE = 1e-9  # ... and this much more of a solution's value
RELATIVE_LP_VALUE = 1e-11  # of the LP's value: the error in a bound built from it and its reduced costs
ZERO_REDUCED_COST = 1e-6  # scaled: ten times the dual tolerance, so that the sign of a larger one can be trusted
CLEARLY_NONBASIC = 1e3 * DUAL_FEASIBILITY  # scaled: a column with a larger reduced cost may leave the working set
ROUNDING_COST = 1e-6  # scaled: rounding an LP's optimum may change its value by this, and leave it optimal
USEFUL_CUTOFF = 1e-5  # relative: a cutoff nearer the start's value prunes no more than the start does
THRESHOLD_SLACK = 1e-6  # relative: a threshold nearer the best known value asks for an exact answer

# ---- Pareto fronts

MOST_STEPS_IN_A_COST = 10**12  # an objective with a finer step counts as continuous, since floats must add it exactly
MOST_STEPS = 10**15  # in an objective's value; floats hold every whole number up to nine times this
FRONT_RESOLUTION = 1e-5  # in the unit of an objective without a step: ten times the tolerance on its limit's row
FRONT_BOUND = 1e-6  # relative: taken off a solver's bound before it closes a box, where an error would lose a point

# ---- Directions of unboundedness, whose entries are at most 1

FLAT_SLOPE = 1e-10  # relative: a smaller slope along a direction is rounding
RAY_LP_FEASIBILITY = 1e-10  # the tightest that HiGHS takes; far out along a direction, any violation counts
RAY_FEASIBILITY = 1e-9  # relative: the violation of a row that rounding explains
RAY_ZERO_ENTRIES = (1e-12, 1e-10, 0)  # entries up to each of these are dropped in turn, until the direction is exact

# ---- Presolve

SMALLEST_COEFFICIENT = 1e-7  # that a substitution may create; HiGHS drops those from 1e-9 down
SMALLEST_SCALED_ENTRY = 1e-8  # that scaling may create, for the same reason
LARGEST_SCALED_ENTRY = 1e12  # that magnifying a row may create; HiGHS rejects those from 1e15 on
REFINEMENT_STEP = 1e-5  # the most that a scaled value moves to mend a solver's errors; more would be another solution
MISLEADING_SPAN = 1e10  # of a scaled row's coefficients; on generated MIPs, HiGHS has erred from about 1e12 on
IMPLIED_BOUND_MARGIN = 1e-9  # relative: loosens a bound derived from a row, so that rounding cuts nothing off
BIG_M_MARGIN = 1e-3  # relative: keeps a shrunk big M well clear of what its row needs

# ---- The outer-approximation loop

BOUND_ROUNDING = 4e-15  # relative: the error of a bound that was computed in floats, or inherited from two others
SNAP_SHARE = 0.01  # of the oracle's tolerance: how far a value may move to a fraction, so that this decides nothing
NOISE_ALLOWANCE = 1.1  # times the oracle's error: a bound at a threshold that was lowered by that error still proves it
REFUTED_BOUND = 1e-6  # relative: a solution must beat a proven bound by this before the oracle is called wrong ...
REFUTED_BOUND_AT_ZERO = 1e-9  # ... and by this much more, for values near 0
ENVELOPE_ZERO_SHARE = 1e-14  # a smaller multiplier in the LP that combines bounds is the solver's way to say 0
ENVELOPE_MISMATCH = 1e-12  # relative: by which the combined weights may miss the wanted ones in any entry ...
ENVELOPE_MARGIN = 1e-9  # ... and what is taken off the combined bound to cover that

# ---- Small sets, and dominated solutions

VALUE_ROUNDING = 1e-15  # relative: between two ways of computing one solution's value at given weights
LOSS_PRECISION = 0.005  # relative: --best-of ends its bisection here, since a finer loss would change no choice
NO_LOSS = 1e-12  # a smaller loss is rounding
CONFLICT_MARGIN = 1e-3  # of the way to the best known value: asks for a bound that is strictly above the allowed one
INWARD_STEPS = (1e-3, 1e-5)  # of the way from a boundary weight to the middle; tried in turn, to break a tie there
DOMINANCE_ROOMS = (SUM_ERROR, 1e-8)  # relative: keeps a solution within its own values; the second is for a retry
CLEAR_DOMINANCE = 1e-6  # relative: with continuous variables, a smaller gain may be due to that room alone

# ---- Minimax regret

REGRET_PRECISION = 1e-6  # relative: a continuous decision approaches the best one without ever quite reaching it
EDGE_STEPS = (0, 1e-9, 1e-7)  # of the way to the centre, by which a decision may miss the edge of the range
SAME_LOSS = 1e-9  # relative: two evaluations of one decision differ by this through rounding

# ---- Parameters in constraints. "Errors" are multiples of the oracle's tolerance, times the size of a θ or value.

PARAMETER_STEPS = (2**10, 2**17)  # a range is scaled to this length, at which absolute tolerances on θ are negligible
VISIBLE_SHIFT = 1e-8  # no smaller coefficient of a parameter is made, since HiGHS drops those from 1e-9 down
FARTHEST_SHIFT = 1e19  # that a parameter may move a side: a tenth of what HiGHS takes for infinite
ORIGIN_SHARE = 1e-5  # of a θ or a value, which counts towards its size even where all of it is a constant
FLAT_DOMAIN_ERRORS = 10  # feasible θ that are no wider in some direction count as flat
THIN_FACE_ERRORS = 3  # a face that is no thicker is an upright sliver, which rounding has left along an edge
PLANE_ERRORS = 3  # between a corner's value and a plane that was computed through it
FAR_CORNER_ERRORS = 3 * SNAP_SHARE  # a far plan that gains more is better, whatever rounding to fractions has done
LEVEL_SLOPE_ERRORS = 0.003  # a slope that moves the value less over the whole range is 0
LOOKUP_ERRORS = 10  # a point this near an edge counts as on it
COVER_ERRORS = 30  # by which the blends of a verified result may miss a point: more than a lookup allows
BASELINE_SLACKS = 100  # times a lookup's slack, between two results that were each rounded on their own
SNAPPED_CORNER = 1e-13  # relative: a simple fraction this near is taken for a corner's θ; further off, x might not fit
ZERO_CORNER = 1e-13  # of its range, and of the corner's largest θ: a θ below both is a residue
PRINTED_POINT = 1e-11  # relative: θ is printed with 12 digits, and what is printed as on an edge must count as on it
BLEND_REACHED = 1e-13  # of the parameters' ranges: a blend this near its point needs no other face tried
NEAREST_POINT = 1e-15  # of the points' size: Wolfe's method ends at a smaller gain
TIGHT_CORNER_ERRORS = 0.1  # a plan this near a face's plane is one of its corners ...
CHECKED_CORNER_ERRORS = 1e-3  # ... and verify, whose errors are ten times as large, looks at those this near
SLACK_CAP = 1e-6  # of a cap's range: a plan that leaves less of it unused meets it exactly
ZERO_SHARE = 1e-14  # a smaller share in a blend is a rounding residue
PLANE_ROUNDING = 1e-12  # relative: planes that differ less at a point meet there, in a picture
UNSEEN_SHARE = 1e-6  # of a picture's length or area: a smaller part is not drawn ...
EMPTY_CELL = 1e-9  # ... and a smaller cell is only where two others touch

# ---- One cap in a MIP

JUMP_IN_A_ROW = (
    4 * MIP_FEASIBILITY
)  # of the cap that one unit of a variable is worth: no nearer caps are told apart ...
JUMP_RESOLUTION = 1e-7  # ... nor those nearer than this, relative to their size
PYOMO_JUMP_IN_A_ROW = (
    1e-4  # GLPK takes 1e-5 for 0, and CBC calls a model infeasible that hinges on a nearly whole value
)
COARSEST_RESOLUTION = 1e-3  # of the range: up to which those are widened where a solver still fails
FINEST_STEP_SLACKS = 100  # times the rounding of θ: a capped quantity with a finer step counts as continuous
ON_LATTICE = 1e-3  # of a step: a plan that begins this near a lattice point begins there
SLIVER_SHARE = 0.01  # of the resolution: two corners of one design that are this near are one, which rounding has split

# ---- Checking a result, or comparing it with a baseline (relative)

CHECK_INTEGER_MODEL = (1e-11, 1e-9)  # the least and most error that a result may state: only sums are rounded ...
CHECK_CONTINUOUS_MODEL = (1e-9, 1e-5)  # ... or a factorisation is involved, and perhaps a solver that prints few digits
STATED_FACTOR = 1e-9  # between a stored factor and the one that the stored eps and alpha give
STATED_LOSS = 1e-6  # between a decision's stored loss and one that is worked out anew
SAME_CORNER = 1e-6  # a corner found from stored, rounded values moves this far where its facets are nearly parallel
ON_BOUNDARY = 1e-12  # of a row's terms: a rounded vertex this near a constraint of the parameter set lies on it
FLOAT_SCREEN = 1e-12  # floats rule a solution out only if it is worse by this; exact numbers decide among the rest

# ---- Looking up and showing a result

OUTSIDE_RANGE = 1e-9  # relative: a point that was typed or printed with few digits may miss the parameter set by this
COINCIDENT_VERTICES = 1e-11  # relative: vertices this near may be one that rounding has split
SHOWN_AS_ZERO = 1e-9  # a smaller value of a variable, or difference between two, is a solver's noise ...
SHOWN_AS_EQUAL = 1e-7  # ... as is a smaller relative difference
SAME_NUMBER = 1e-9  # relative: between two ways of computing one reported number
FLAT_RANGE = 1e-12  # relative: numbers that span less are one number, and get no scale of their own
SMALLEST_SCALE = 1e-290  # stands in for 0 where a power of 10 below a number's size must not underflow

# ---- Reading a model's numbers

HIGHS_SMALL_ENTRY = 1e-9  # HiGHS drops coefficients up to this ...
HIGHS_LARGE_ENTRY = 1e15  # ... rejects them from this on ...
HIGHS_INFINITY = 1e20  # ... and takes a bound or cost from this on for infinite
SMALL_ROW = 1e-3  # a row with only smaller coefficients is enlarged, or absolute tolerances would hardly hold it
NEGLIGIBLE_TERM = 1e-12  # of its row's largest coefficient: a term that cannot exceed this may be dropped
RESIDUE_ENTRY = 1e-12  # a larger coefficient is meant, however large the others in its row are
SMALLEST_COST = 1e-100  # products of smaller costs with weights and values would underflow
WIDEST_COST_RATIO = 1e14  # beyond it, the smallest cost is lost in the rounding of the largest
READER_AGREEMENT = 1e-12  # relative: two readers of one file differ only in the order in which they add
WRITER_ROUNDING = 1e-11  # relative: the libraries write at least 12 digits of a number into their files


# Comparing builds of one model at different parameter values. Most are relative to the numbers behind a value.

BUILD_AGREEMENT = 1e-9  # a build may differ by this from what linearity predicts, which covers long sums
BUILD_RESIDUE = 1e-15  # of a build's largest cost or side: what rounding leaves where the user's terms cancel
SAME_COEFFICIENT = 1e-12  # between sums of the same numbers in another order
SLOPE_ROUNDING = 2e-15  # of the few operations that give a slope, within which the shortest decimal is taken
ZERO_SLOPE = 1e-11  # a smaller slope is noise, since LP and MPS files often hold only 12 digits
FLAT_PROBES = 1e-9  # of each parameter's range: points this near to a plane count as lying in it
DEFINED_BOUND = 1e-7  # of its terms: by which a variable that an equation defines may pass its bound
PLAIN_BUILD_VALUE = 1e-7  # of its terms: between a result's value and that of the same plan in a plain build
PLAIN_BUILD_FLOOR = 1e-2  # added to those terms, for a value near 0
PLAIN_BUILD_PLAN = 1e-5  # of a row's terms: by which a result's plan may violate a plain build, after a solver's slack
PLAIN_BUILD_COUNTEREXAMPLE = 1e-9  # the same for a solution that is to refute a result, and so must be beyond doubt
WRITTEN_DIGITS = 1e-5  # relative: what the user's own code may lose by writing its model to a file

# ---- Comparing with a script's own solve

OWN_SOLUTION = 1e-4  # relative: a solver's tolerances and the digits that it prints explain this much ...
ROUGH_OWN_SOLUTION = 1e-2  # ... and a first-order method this much
OWN_SOLUTION_FLOOR = 1e-4  # of the largest variable, which counts towards each: a barrier method leaves no exact 0
USUAL_GAP = 1e-4  # relative: at which most solvers call a MIP solved, unless they are told otherwise
SCRIPTS_GAP = 1.001 * USUAL_GAP  # up to this, a script that is the oracle counts as exact, and the result says so
# Relative: they shift a solution, to see whether a later model is built on it. The first changes no decision of the
# script, and the second survives rounding.
NUDGES = 1e-6, 0.75

# Costs that follow a curve
CURVE_FIT = 1e-6  # relative to a cost's largest size: a fit must predict builds that it has not seen this well
ROUNDED_CURVE_FIT = 1e-4  # the same where the builds have passed through a file with few digits

# ---- Samples

SAME_SAMPLE = 1e-9  # of the range: a point this near to a sampled one is that one, typed with fewer digits
SAMPLE_SMOOTHING = 1e-9  # keeps a fit solvable where two points differ only in parameters that it leaves out
SAMPLE_INDEX = 0.005  # the error of a Sobol index that is due to the number of draws alone

# ---- Near-optimal plans

SLACK_ROOM = 1e-11  # relative: added to the limit on the cost, so that the optimum meets it with a slack of 0
WITHIN_SLACK = 1e-7  # relative: by which a plan may pass that limit, through the solver's tolerance on its row
SAME_QUANTITY = 1e-6  # of a quantity's size and 1: values that differ less are one
CHECKED_QUANTITY = 1e-5  # the same between two solves, since the limit's row magnifies their errors
HULL_MARGIN = 1e-9  # of the ranges: each bound gives way by this, so that rounding cuts no plan off
NO_GAP = 1e-6  # of the ranges: a smaller gap is the solver's noise
