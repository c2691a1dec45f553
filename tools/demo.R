# Which of Michelson's five experiments on the speed of light is the odd one?

source("tools/setup.R")
use_outseq()

set.seed(1)
print(oht_test(Speed ~ Expt, morley, peers = "identical"))
