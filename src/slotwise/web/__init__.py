"""The page of `slotwise serve`. The browser holds a tab's settings; the server holds uploads and jobs."""
