from necfold.models.coupled.error_estimate import GAIN_ERROR_BOUND_DB as GAIN_PROMISE_DB  # noqa  # moved
from necfold.models.coupled.error_estimate import Z_ERROR_BOUND as Z_PROMISE  # noqa  # moved
from necfold.models.coupled.error_estimate import estimate_error as risk_of  # noqa  # moved
from necfold.models.coupled.error_estimate import has_yagi_proportions as is_usual  # noqa  # moved
from necfold.models.coupled.error_estimate import in_range as in_range  # noqa  # moved
from necfold.models.coupled.error_estimate import nearest_distances as gaps  # noqa  # moved
from necfold.models.coupled.error_estimate import share_of_bound as between  # noqa  # moved
