"""What the editor shows: each module turns a snapshot, and perhaps bounds, into an answer."""
