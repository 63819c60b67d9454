"""`python -m obbp_core` is the command `obbp`, which lives in the lab."""

from . import bridge

main = bridge.lab_module("cli", needed_for="the command obbp").main
raise SystemExit(main())
