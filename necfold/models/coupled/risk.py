from necfold.models.coupled.error_estimate import GAIN_PROMISE_DB as GAIN_PROMISE_DB  # noqa  # moved
from necfold.models.coupled.error_estimate import Z_PROMISE as Z_PROMISE  # noqa  # moved
from necfold.models.coupled.error_estimate import between as between  # noqa  # moved
from necfold.models.coupled.error_estimate import gaps as gaps  # noqa  # moved
from necfold.models.coupled.error_estimate import in_range as in_range  # noqa  # moved
from necfold.models.coupled.error_estimate import is_usual as is_usual  # noqa  # moved
from necfold.models.coupled.error_estimate import risk_of as risk_of  # noqa  # moved
