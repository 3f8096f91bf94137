gslg_layer(formula
  SOURCES compile.c differentiate.c graph.c hoist.c lexer.c names.c operation.c parser.c run.c
          separate.c simplify.c
  KERNELS block.c
  USES gslg_base PkgConfig::GSLG_SLEEF)
