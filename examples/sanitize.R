# Cleans a line of English: lower case, no punctuation, digits or stop words, and stemmed.
library(tm)

stop_words <- stopwords("english")

sanitize <- function(line) {
  # Apostrophes stay until the stop words are out, since "don't" is one.
  words <- strsplit(gsub("[^[:alpha:]']+", " ", tolower(line)), " ", fixed = TRUE)[[1L]]
  words <- removePunctuation(words[!words %in% stop_words])
  paste(SnowballC::wordStem(words[nzchar(words)], "english"), collapse = " ")
}
