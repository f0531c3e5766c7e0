//! The ode models.
