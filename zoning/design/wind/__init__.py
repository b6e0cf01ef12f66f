"""Wind on structures: pressure, the structural factor, and the reliability of tall structures."""
