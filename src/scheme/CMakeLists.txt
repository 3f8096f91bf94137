gslg_layer(scheme
  SOURCES access.c advection.c advice.c backflow.c budget.c closed_flow.c conditions.c
          families.c identity.c implicit.c inflow.c limiter.c norms.c openings.c outflow.c problem.c
          safe_step.c setting.c setup.c sources.c start.c step.c
  USES gslg_transport)
