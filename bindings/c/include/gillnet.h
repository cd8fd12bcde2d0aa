/* gillnet finds one fixed string or ten million in text or bytes, in linear time.
 *
 * - A function that returns a gillnet_status has failed if that is negative. It has then set any
 *   pointer that it should have given to NULL, and gillnet_error_message says what went wrong.
 * - Texts are a pointer and a length in bytes. They may hold any byte, need no final NUL, and are
 *   not used after the call returns. The pointer may be NULL if the length is 0.
 * - Any other NULL gives GILLNET_ERROR_ARGUMENT, except as a callback's context. The functions that
 *   return no status, such as those that free, all take NULL.
 * - Threads may share a matcher or a replacement. Every other object is for one thread at a time.
 * - A callback must return: it may not throw or call longjmp, nor free the object that calls it.
 */

#ifndef GILLNET_H
#define GILLNET_H

/* Generated from bindings/c/src. After a change there, run
 * GILLNET_WRITE_HEADER=1 cargo test -p gillnet-c */

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// Each letter equals only itself. This is the default.
#define GILLNET_CASE_EXACT 0

// A to Z equal a to z.
#define GILLNET_CASE_ASCII 1

// Unicode simple case folding.
#define GILLNET_CASE_UNICODE 2

// The patterns and text rules of a matcher that is yet to be built.
typedef struct gillnet_builder gillnet_builder;

// A set of fixed strings, ready to search for.
typedef struct gillnet_matcher gillnet_matcher;

// What to put in place of each match. Bytes outside the matches never change.
typedef struct gillnet_replacement gillnet_replacement;

// Replaces matches in input that is pushed in chunks. Its output is that of gillnet_replace on the
// whole input. Once it has finished or its callback has stopped it, it can only be freed.
typedef struct gillnet_replacer gillnet_replacer;

// A search of input that is pushed in chunks. Its matches are those of the whole input, wherever
// the cuts fall. Once it has finished or its callback has stopped it, it can only be freed.
typedef struct gillnet_stream gillnet_stream;

// Bytes that belong to the caller, who must give them to gillnet_buffer_free with both fields
// unchanged. A NUL follows them, which len does not count.
typedef struct gillnet_buffer {
    char *data;
    size_t len;
} gillnet_buffer;

// GILLNET_OK, GILLNET_STOPPED or a negative GILLNET_ERROR. Later releases may add errors.
typedef int32_t gillnet_status;

// A GILLNET_OPTION, for gillnet_builder_set.
typedef uint32_t gillnet_option;

// An encoding in which patterns are found too: a GILLNET_FORM.
typedef uint32_t gillnet_form;

// One occurrence of a pattern.
typedef struct gillnet_match {
    // The offset of its first byte, from the start of the text or the stream.
    uint64_t start;
    // The offset just past its last byte.
    uint64_t end;
    // The pattern's index.
    uint32_t pattern;
    // The encoding that it is in.
    gillnet_form form;
    // Zeros. Later releases may give them a meaning.
    uint32_t reserved[2];
} gillnet_match;

// Takes a match and its end - start bytes, both of which last only for the call. Returns 0 to go on,
// and anything else to stop. The context is whatever was passed with the callback, and may be NULL.
typedef int (*gillnet_on_match)(const struct gillnet_match *found, const void *bytes, void *context);

// Which occurrences a search reports: a GILLNET_KIND.
typedef uint32_t gillnet_kind;

// Takes the next bytes of output, which last only for the call. Returns 0 to go on, and anything else
// to stop.
typedef int (*gillnet_on_output)(const void *bytes, size_t len, void *context);

// Which letters are equal: a GILLNET_CASE.
#define GILLNET_OPTION_CASE 1

// 1 drops a match that is part of a longer word.
#define GILLNET_OPTION_WHOLE_WORDS 2

// 1 makes full-width and half-width forms equal.
#define GILLNET_OPTION_FOLD_WIDTH 3

// 1 ignores spaces, punctuation, symbols and zero-width characters inside a match.
#define GILLNET_OPTION_SKIP_NOISE 4

// The most skipped characters in a row that a match may hold. The default is 8.
#define GILLNET_OPTION_MAX_SKIP 5

// 1 ignores accents on Latin, Greek and Cyrillic letters.
#define GILLNET_OPTION_FOLD_ACCENTS 6

// 1 makes compatibility forms equal to their plain ones, as NFKC does.
#define GILLNET_OPTION_FOLD_COMPAT 7

// 1 makes characters that look alike equal, by Unicode's confusables.
#define GILLNET_OPTION_FOLD_LOOKALIKES 8

// 1 makes a run of white space equal to one space.
#define GILLNET_OPTION_FOLD_SPACE 9

// Adds encodings in which each pattern is found too: any GILLNET_FORMs, joined with |.
#define GILLNET_OPTION_FORMS 10

#define GILLNET_OK 0

// A callback asked to stop. This is not an error.
#define GILLNET_STOPPED 1

// An argument is NULL, out of range or unknown, or its object can no longer be used.
#define GILLNET_ERROR_ARGUMENT -1

// A pattern or an allowed phrase cannot be searched for, such as an empty one.
#define GILLNET_ERROR_PATTERN -2

// Over 16 MiB a pattern, 100 million patterns, or 2 GiB in all; or the memory for them was refused.
#define GILLNET_ERROR_LIMIT -3

// A file could not be read or written.
#define GILLNET_ERROR_IO -4

// It is not a saved matcher.
#define GILLNET_ERROR_FOREIGN -5

// The matcher was saved in a format that only a later release reads.
#define GILLNET_ERROR_NEWER -6

// The end of the saved matcher is missing.
#define GILLNET_ERROR_TRUNCATED -7

// The saved matcher is not as it was saved.
#define GILLNET_ERROR_DAMAGED -8

// A bug in gillnet. Free the objects that the call used.
#define GILLNET_ERROR_INTERNAL -9

// Not encoded.
#define GILLNET_FORM_PLAIN 0

// Base64 in the standard or the URL alphabet, at any alignment.
#define GILLNET_FORM_BASE64 1

// Any of the bytes as %2F or %2f, and spaces as +.
#define GILLNET_FORM_URL 2

// Any of the characters as a JSON string escapes them.
#define GILLNET_FORM_JSON 4

// UTF-16LE.
#define GILLNET_FORM_WIDE 8

// Matches do not overlap: the earliest start, then the longest pattern, then the lowest index.
#define GILLNET_KIND_LEFTMOST_LONGEST 0

// Matches do not overlap: the earliest start, then the lowest index.
#define GILLNET_KIND_LEFTMOST_FIRST 1

// Every occurrence of every pattern, ordered by end, then start, then index.
#define GILLNET_KIND_OVERLAPPING 2

// The same occurrences in any order, which is faster.
#define GILLNET_KIND_UNORDERED 3

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// The release of the library that is running, such as "0.1.0".
const char *gillnet_version(void);

// Frees the bytes, and sets the fields to NULL and 0.
void gillnet_buffer_free(struct gillnet_buffer *buffer);

// Starts with no patterns and no rules. It never gives NULL.
struct gillnet_builder *gillnet_builder_new(void);

void gillnet_builder_free(struct gillnet_builder *builder);

// Adds a pattern. Patterns are numbered from 0, in the order that they are added.
gillnet_status gillnet_builder_add(struct gillnet_builder *builder,
                                   const void *pattern,
                                   size_t len);

// Adds a pattern with a label, which is saved with it and can replace its matches.
gillnet_status gillnet_builder_add_labelled(struct gillnet_builder *builder,
                                            const void *pattern,
                                            size_t len,
                                            const void *label,
                                            size_t label_len);

// Sets a text rule. An option or a value that this release does not know is an error.
gillnet_status gillnet_builder_set(struct gillnet_builder *builder,
                                   gillnet_option option,
                                   size_t value);

// Adds characters, in UTF-8, to ignore inside a match and in the patterns.
gillnet_status gillnet_builder_skip_chars(struct gillnet_builder *builder,
                                          const void *chars,
                                          size_t len);

// Adds characters, in UTF-8, that GILLNET_OPTION_WHOLE_WORDS counts as word characters.
gillnet_status gillnet_builder_word_chars(struct gillnet_builder *builder,
                                          const void *chars,
                                          size_t len);

// Makes two Unicode code points equal, both ways.
gillnet_status gillnet_builder_map_chars(struct gillnet_builder *builder,
                                         uint32_t one,
                                         uint32_t other);

// Adds an allowed phrase: a match that lies wholly inside one is dropped.
gillnet_status gillnet_builder_allow(struct gillnet_builder *builder,
                                     const void *phrase,
                                     size_t len);

// Builds a matcher, which does not need the builder to live on. To change a list, add to the builder
// and build again. The message of an error names the pattern at fault.
gillnet_status gillnet_build(const struct gillnet_builder *builder,
                             struct gillnet_matcher **matcher);

// The cause of this thread's last error and its fix, in UTF-8, or "" if there has been none. The
// string lasts until the thread's next error.
const char *gillnet_error_message(void);

// Streams and replacers that were made from it go on working.
void gillnet_matcher_free(struct gillnet_matcher *matcher);

// The number of patterns, or 0 for NULL.
size_t gillnet_pattern_count(const struct gillnet_matcher *matcher);

// A pattern as it was given, or NULL if there is none. It has *len bytes, with no NUL after them, and
// lasts as long as the matcher.
const void *gillnet_pattern(const struct gillnet_matcher *matcher,
                            size_t index,
                            size_t *len);

// The same for a pattern's label.
const void *gillnet_label(const struct gillnet_matcher *matcher, size_t index, size_t *len);

// Finds the patterns that skipping shrinks to almost nothing, as it does ca$$ to ca. They match far
// more than their authors meant. Each is given to on_match as a match of what is left of it.
gillnet_status gillnet_shrunk_patterns(const struct gillnet_matcher *matcher,
                                       gillnet_on_match on_match,
                                       void *context);

// Writes the patterns, labels, rules and tables to a file, which is replaced in one step.
gillnet_status gillnet_save(const struct gillnet_matcher *matcher, const char *path);

// Maps a saved matcher into memory. Writing into that file while the matcher lives can crash the
// process. Deleting it, renaming another over it and gillnet_save are safe.
gillnet_status gillnet_load(const char *path, struct gillnet_matcher **matcher);

// The bytes that gillnet_save would write.
gillnet_status gillnet_to_bytes(const struct gillnet_matcher *matcher,
                                struct gillnet_buffer *saved);

// Loads a copy of a saved matcher.
gillnet_status gillnet_from_bytes(const void *saved, size_t len, struct gillnet_matcher **matcher);

// One text for every match of a kind. A run of overlapping matches is replaced as one.
gillnet_status gillnet_replacement_text(const void *text,
                                        size_t len,
                                        gillnet_kind kind,
                                        struct gillnet_replacement **replacement);

// The pattern's label. A match of a pattern that has none is left as it is.
gillnet_status gillnet_replacement_label(gillnet_kind kind,
                                         struct gillnet_replacement **replacement);

// This Unicode code point for each character, or invalid byte, that lies in any match.
gillnet_status gillnet_replacement_mask(uint32_t mask, struct gillnet_replacement **replacement);

void gillnet_replacement_free(struct gillnet_replacement *replacement);

// Sets *replaced to a copy of the text with its matches replaced.
gillnet_status gillnet_replace(const struct gillnet_matcher *matcher,
                               const void *text,
                               size_t len,
                               const struct gillnet_replacement *replacement,
                               struct gillnet_buffer *replaced);

// The replacer does not need the replacement to live on.
gillnet_status gillnet_replacer_new(const struct gillnet_matcher *matcher,
                                    const struct gillnet_replacement *replacement,
                                    struct gillnet_replacer **replacer);

// Adds input, and calls on_output with the output that is now certain.
gillnet_status gillnet_replacer_push(struct gillnet_replacer *replacer,
                                     const void *chunk,
                                     size_t len,
                                     gillnet_on_output on_output,
                                     void *context);

// Ends the input, and calls on_output with the rest of the output.
gillnet_status gillnet_replacer_finish(struct gillnet_replacer *replacer,
                                       gillnet_on_output on_output,
                                       void *context);

void gillnet_replacer_free(struct gillnet_replacer *replacer);

// Sets *is_match to whether any pattern occurs.
gillnet_status gillnet_is_match(const struct gillnet_matcher *matcher,
                                const void *text,
                                size_t len,
                                bool *is_match);

// Sets *found to the first match of a kind. If there is none it is all zeros, so its end is 0.
gillnet_status gillnet_find(const struct gillnet_matcher *matcher,
                            const void *text,
                            size_t len,
                            gillnet_kind kind,
                            struct gillnet_match *found);

// Calls on_match for each match. Returns GILLNET_STOPPED if that asked to stop.
gillnet_status gillnet_search(const struct gillnet_matcher *matcher,
                              const void *text,
                              size_t len,
                              gillnet_kind kind,
                              gillnet_on_match on_match,
                              void *context);

gillnet_status gillnet_stream_new(const struct gillnet_matcher *matcher,
                                  gillnet_kind kind,
                                  struct gillnet_stream **stream);

// Adds input, and calls on_match for the matches that are now certain.
gillnet_status gillnet_stream_push(struct gillnet_stream *stream,
                                   const void *chunk,
                                   size_t len,
                                   gillnet_on_match on_match,
                                   void *context);

// Ends the input, and calls on_match for the remaining matches.
gillnet_status gillnet_stream_finish(struct gillnet_stream *stream,
                                     gillnet_on_match on_match,
                                     void *context);

void gillnet_stream_free(struct gillnet_stream *stream);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* GILLNET_H */
