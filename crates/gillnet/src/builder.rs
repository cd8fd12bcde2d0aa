//! Collects patterns and rules into a matcher.

use crate::patterns::PatternList;
use crate::scanner::Force;
use crate::text::Rules;
use crate::{BuildError, Case, Form, Matcher};

/// Sets the text rules of a [`Matcher`].
///
/// The rules combine freely and apply before the leftmost choice. Offsets always refer to the
/// original input.
///
/// ```
/// use gillnet::{Case, Matcher};
///
/// let matcher = Matcher::builder().case(Case::Unicode).fold_width(true).build(["usb"])?;
/// assert_eq!(matcher.find("ＵＳＢ").unwrap().range(), 0..9);
/// # Ok::<(), gillnet::BuildError>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Builder {
    pub(crate) rules: Rules,
    pub(crate) force: Force,
}

impl Builder {
    /// Which letters are equal. The default is [`Case::Exact`].
    pub fn case(mut self, case: Case) -> Self {
        self.rules.case = case;
        self
    }

    /// Drops a match that has a word character (letter, decimal digit or connector) just outside it,
    /// unless that character or the one just inside is of a script written without spaces: Han,
    /// kana, Hangul, Thai, Lao, Khmer or Myanmar. A mark counts as whatever it is attached to.
    ///
    /// ```
    /// let matcher = gillnet::Matcher::builder().whole_words(true).build(["vim"])?;
    /// assert!(matcher.is_match("用vim写字"));
    /// assert!(!matcher.is_match("vimrc"));
    /// # Ok::<(), gillnet::BuildError>(())
    /// ```
    pub fn whole_words(mut self, yes: bool) -> Self {
        self.rules.whole_words = yes;
        self
    }

    /// Adds characters that [`whole_words`](Self::whole_words) counts as word characters.
    ///
    /// ```
    /// let builder = gillnet::Matcher::builder().whole_words(true).word_chars(['-']);
    /// assert!(!builder.build(["art"])?.is_match("state-of-the-art"));
    /// # Ok::<(), gillnet::BuildError>(())
    /// ```
    pub fn word_chars(mut self, chars: impl IntoIterator<Item = char>) -> Self {
        self.rules.word_chars.extend(chars);
        self
    }

    /// Makes full-width and half-width forms equal: `Ａ` and `A`, `ｶﾞ` and `ガ`.
    pub fn fold_width(mut self, yes: bool) -> Self {
        self.rules.fold_width = yes;
        self
    }

    /// Ignores accents on Latin, Greek and Cyrillic letters, composed or not; a match includes those
    /// of its last letter. In other scripts marks still count, and composed and decomposed spellings
    /// are equal.
    ///
    /// ```
    /// let matcher = gillnet::Matcher::builder().fold_accents(true).build(["café"])?;
    /// assert_eq!(matcher.mask_str("cafe, cafe\u{301}", '*'), "****, *****");
    /// # Ok::<(), gillnet::BuildError>(())
    /// ```
    pub fn fold_accents(mut self, yes: bool) -> Self {
        self.rules.fold_accents = yes;
        self
    }

    /// Makes compatibility forms equal to their plain ones, as NFKC does. A match still covers whole
    /// characters.
    ///
    /// ```
    /// let matcher = gillnet::Matcher::builder().fold_compat(true).build(["fish", "ish"])?;
    /// assert_eq!(matcher.counts("ⓕⓘⓢⓗ ﬁsh", gillnet::MatchKind::Overlapping), [2, 1]);
    /// # Ok::<(), gillnet::BuildError>(())
    /// ```
    pub fn fold_compat(mut self, yes: bool) -> Self {
        self.rules.fold_compat = yes;
        self
    }

    /// Makes characters that look alike equal, by Unicode's confusables (UTS 39). Those include
    /// `0` and `O`; `1`, `I` and `l`; and `m` and `rn`.
    ///
    /// ```
    /// let matcher = gillnet::Matcher::builder().fold_lookalikes(true).build(["scam"])?;
    /// assert!(matcher.is_match("\u{455}\u{441}\u{430}m"));
    /// # Ok::<(), gillnet::BuildError>(())
    /// ```
    pub fn fold_lookalikes(mut self, yes: bool) -> Self {
        self.rules.fold_lookalikes = yes;
        self
    }

    /// Makes any run of up to 64 white space characters, line ends included, equal to one space.
    ///
    /// ```
    /// let matcher = gillnet::Matcher::builder().fold_space(true).build(["Big Apple"])?;
    /// assert!(matcher.is_match("Big\r\n\tApple") && !matcher.is_match("BigApple"));
    /// # Ok::<(), gillnet::BuildError>(())
    /// ```
    pub fn fold_space(mut self, yes: bool) -> Self {
        self.rules.fold_space = yes;
        self
    }

    /// Adds encodings in which each pattern is found too, under its own index.
    /// [`Matcher::form_of`] tells which one a match is in.
    ///
    /// Every other rule applies to what the escapes of [`Form::Url`] and [`Form::Json`] stand for.
    /// [`Form::Base64`] takes only allowed phrases, and [`Form::Wide`] those, whole words and the
    /// case of `A` to `Z`.
    ///
    /// ```
    /// use gillnet::{Form, Matcher};
    ///
    /// let matcher = Matcher::builder().forms([Form::Base64, Form::Url]).build(["k/y"])?;
    /// assert_eq!(matcher.mask_str("k/y k%2Fy ay95", '*'), "*** ***** ****");
    /// # Ok::<(), gillnet::BuildError>(())
    /// ```
    pub fn forms(mut self, forms: impl IntoIterator<Item = Form>) -> Self {
        self.rules.forms.extend(forms);
        self.rules.forms.sort_unstable();
        self.rules.forms.dedup();
        self
    }

    /// Adds characters to ignore inside a match and in the patterns. A match never starts or
    /// ends on one, but a pattern made only of them is matched literally.
    ///
    /// ```
    /// let matcher = gillnet::Matcher::builder().skip_chars("-*".chars()).build(["红茶"])?;
    /// assert_eq!(matcher.find("红--茶*").unwrap().range(), 0..8);
    /// # Ok::<(), gillnet::BuildError>(())
    /// ```
    pub fn skip_chars(mut self, chars: impl IntoIterator<Item = char>) -> Self {
        self.rules.skip_chars.extend(chars);
        self
    }

    /// Skips spaces, punctuation, symbols and zero-width characters, but not `\n` or `\r`, nor a
    /// character that [`map_chars`](Self::map_chars) makes equal to a letter or a digit.
    pub fn skip_noise(mut self, yes: bool) -> Self {
        self.rules.skip_noise = yes;
        self
    }

    /// The most skipped characters in a row that a match may hold. The default is 8.
    pub fn max_skip(mut self, chars: usize) -> Self {
        self.rules.max_skip = chars;
        self
    }

    /// Adds pairs of equal characters. Equality runs both ways, and through shared characters.
    ///
    /// ```
    /// let builder = gillnet::Matcher::builder().map_chars([('0', 'o'), ('藥', '药')]);
    /// assert_eq!(builder.build(["root", "药"])?.count_distinct("r00t 藥"), 2);
    /// # Ok::<(), gillnet::BuildError>(())
    /// ```
    pub fn map_chars(mut self, pairs: impl IntoIterator<Item = (char, char)>) -> Self {
        self.rules.map_chars.extend(pairs);
        self
    }

    /// Adds allowed phrases: a match that lies wholly inside one is dropped. The phrases are
    /// found under the same rules as the patterns. One that those make equal to a pattern, as
    /// skipping does `we'll` and `well`, excuses only its own spelling.
    ///
    /// ```
    /// let matcher = gillnet::Matcher::builder().allow(["消毒药水"]).build(["毒药"])?;
    /// assert!(!matcher.is_match("消毒药水"));
    /// assert!(matcher.is_match("毒药水"));
    /// # Ok::<(), gillnet::BuildError>(())
    /// ```
    pub fn allow(mut self, phrases: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Self {
        self.rules.allow.extend(phrases.into_iter().map(|phrase| phrase.as_ref().to_vec()));
        self
    }

    /// Overrides the planner.
    #[cfg(feature = "unstable")]
    #[doc(hidden)]
    pub fn force(mut self, force: Force) -> Self {
        self.force = force;
        self
    }

    /// Builds a matcher. An empty list is valid and matches nothing.
    ///
    /// # Errors
    ///
    /// A pattern is empty, or a limit is passed: 16 MiB a pattern,
    /// 100 million patterns, 2 GiB in all. Or the memory for a large list cannot be had.
    pub fn build(
        &self,
        patterns: impl IntoIterator<Item = impl AsRef<[u8]>>,
    ) -> Result<Matcher, BuildError> {
        self.build_labelled(patterns.into_iter().map(|pattern| (pattern, None::<&[u8]>)))
    }

    /// Builds a matcher whose patterns may each carry a label.
    ///
    /// ```
    /// let pairs = [("cat", Some("animal")), ("the", None)];
    /// let matcher = gillnet::Matcher::builder().build_labelled(pairs)?;
    /// assert_eq!((matcher.label(0), matcher.label(1)), (Some(&b"animal"[..]), None));
    /// # Ok::<(), gillnet::BuildError>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`build`](Self::build); the labels too may come to 2 GiB.
    pub fn build_labelled<P: AsRef<[u8]>, L: AsRef<[u8]>>(
        &self,
        patterns: impl IntoIterator<Item = (P, Option<L>)>,
    ) -> Result<Matcher, BuildError> {
        let mut list = PatternList::new();
        for (pattern, label) in patterns {
            list.push(pattern.as_ref(), label.as_ref().map(L::as_ref))?;
        }
        let (patterns, labels) = list.finish();
        Matcher::assemble(patterns, labels, self.clone(), None)
    }
}
