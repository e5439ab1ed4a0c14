# A script in a package: a task runs it, and names the variable that it wants.
library(fraud)

by_night <- score(data.frame(amount = c(10, 1000), hour = 3, abroad = FALSE))
by_day <- score(data.frame(amount = c(10, 1000), hour = 15, abroad = FALSE))
