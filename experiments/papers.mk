# The papers and their figures, as targets of the Makefile.
#   $(call paper,TARGET,DESCRIPTION,RECIPES)    $(call figure,TARGET,RECIPE,FILE IN ITS figures/)

$(call paper,sung,Sung (2020): the local unscented filter,\
  lorenz96/sung-ensemble-size lorenz96/sung-priors lorenz96/sung-cases lorenz96/sung-readings lorenz96/sung-tuned \
  lorenz96/sung-noise)
$(call figure,sung-figure-1,lorenz96/sung-ensemble-size,figure-1.png)
$(foreach n,2 3 4 5 6,$(call figure,sung-figure-$n,lorenz96/sung-priors,figure-$n.png))
$(foreach n,7 8,$(call figure,sung-figure-$n,lorenz96/sung-cases,figure-$n.png))
$(call figure,sung-table-1,lorenz96/sung-cases,table-1.csv)

$(call paper,king,King et al. (2020): the AGR filter,\
  scalar-quadrature/errors kdv-cycle/wave kdv-cycle/priors kdv-cycle/cycling \
  kdv-cycle/cold-start kdv-cycle/map kdv-cycle/readings kdv-cycle/prior-readings \
  boussinesq-cycle/fields boussinesq-cycle/cycling boussinesq-cycle/grids boussinesq-cycle/readings)
$(foreach n,1 2,$(call figure,king-figure-$n,scalar-quadrature/errors,figure-$n.png))
$(call figure,king-figure-3,kdv-cycle/wave,figure-3.png)
$(foreach n,4 5 6 7,$(call figure,king-figure-$n,kdv-cycle/priors,figure-$n.png))
$(call figure,king-figure-8,kdv-cycle/cycling,figure-8.png)
$(call figure,king-figure-9,boussinesq-cycle/fields,figure-9.png)
$(call figure,king-figure-10,boussinesq-cycle/cycling,figure-10.png)
$(call figure,king-map,kdv-cycle/map,map.png)

$(call paper,hodyss,Hodyss (2012) and Hodyss et al. (2017): polynomial filters,\
  $(filter skewness-regression/%,$(RECIPES)))
$(call figure,hodyss-figure-1,skewness-regression/gamma,figure-1.png)
$(call figure,hodyss-figure-2,skewness-regression/shear-layer,figure-2.png)
$(call figure,hodyss-skewness,skewness-regression/circulation,skewness.png)

$(call paper,lawless,Lawless: variational assimilation and the EnKF,$(filter 4dvar/%,$(RECIPES)))

$(call paper,benchmarks,Set-ups for which DAPPER lists scores,$(filter benchmarks/%,$(RECIPES)))
$(call paper,league,All methods on seven problems,$(filter league/%,$(RECIPES)))
