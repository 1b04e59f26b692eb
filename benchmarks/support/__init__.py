"""Making small sensors, videos and Reviews, and finding the public recordings."""
