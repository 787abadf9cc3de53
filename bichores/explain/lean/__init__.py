"""A certificate as a theorem of Lean 4. The .lean files hold all that does not depend on the certificate."""
