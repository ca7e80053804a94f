"""python -m cagd demo | convert"""

import sys

from .cli import main

sys.exit(main())
