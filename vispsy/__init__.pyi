from . import models as models, stimuli as stimuli
from ._shared.messages import (
    ConvergenceWarning as ConvergenceWarning,
    InputError as InputError,
    RangeWarning as RangeWarning,
)
from .api.benchmark import Data as Data, benchmark as benchmark
from .api.calibrate import Calibration as Calibration, calibrate as calibrate
from .api.export_bids import BidsExport as BidsExport, export_bids as export_bids
from .api.export_stimuli import SavedSet as SavedSet, export_stimuli as export_stimuli
from .api.fit import Fitted as Fitted, fit as fit
from .api.fit_psychometric import Curve as Curve, fit_psychometric as fit_psychometric
from .api.inspect import Inspection as Inspection, inspect as inspect
from .api.preview import Preview as Preview, preview as preview
from .api.replicate import Replication as Replication, replicate as replicate
from .api.run import SavedRun as SavedRun, run as run
from .api.score import Scores as Scores, score as score
from .stimulus import Percept as Percept, Stimulus as Stimulus

__version__: str
