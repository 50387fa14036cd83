"""`python -m ldsymc` is the `ldsymc` command."""

import sys

from ldsymc.cli import main

sys.exit(main())
