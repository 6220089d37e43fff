"""Charts, and the web page of `pagelab report`."""
