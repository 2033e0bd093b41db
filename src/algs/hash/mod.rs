//! Hash functions, HMAC and the KDFs built on it.
