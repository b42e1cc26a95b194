from splinelife.cli import main

raise SystemExit(main())
