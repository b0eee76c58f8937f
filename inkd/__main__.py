from inkd.cli import main

raise SystemExit(main())
