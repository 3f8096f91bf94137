# From the bottom up: problem/ describes a problem, step/ advances it, and watch/ measures it.
gslg_layer(scheme
  SOURCES problem/budget.c problem/conditions.c problem/identity.c problem/problem.c
          problem/setting.c
          step/advection.c step/backflow.c step/closed_flow.c step/families.c step/implicit.c
          step/inflow.c step/limiter.c step/openings.c step/safe_step.c step/sources.c step/start.c
          watch/advice.c watch/norms.c watch/outflow.c
          access.c setup.c step.c
  USES gslg_transport)
