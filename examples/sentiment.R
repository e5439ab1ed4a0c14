# Scores a short text: one up for each pleasant word and one down for each unpleasant one, the other
# way round after a negation.
pleasant <- SnowballC::wordStem(c("good", "great", "love", "happy", "fast", "wonderful", "like"))
unpleasant <- SnowballC::wordStem(c("bad", "awful", "hate", "sad", "slow", "broken", "crash"))

sentiment <- function(text) {
  words <- strsplit(tolower(text), "[^[:alpha:]']+")[[1L]]
  stems <- SnowballC::wordStem(words)
  is_negated <- c(FALSE, grepl("^(not|never|no)$|n't$", words))[seq_along(words)]
  score <- sum(((stems %in% pleasant) - (stems %in% unpleasant)) * ifelse(is_negated, -1, 1))
  paste0(c("negative", "neutral", "positive")[[sign(score) + 2]], ": ", text)
}
