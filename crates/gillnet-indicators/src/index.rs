//! Finds entries by the hash of their key.
//!
//! One chained hash table holds every kind. A range is entered once for each aligned *block* of
//! addresses that it is made of: 10.0.0.1-10.0.0.3 is 10.0.0.1/32 and 10.0.0.2/31. An address is
//! then looked up once for each size of block that is in use near it.
//!
//! Nearly every look-up fails, so a Bloom filter stands before the table. It also holds *marks*,
//! which have no entry: the host of each URL and mail address, and each folder on the way to a URL.
//! A search that finds no mark reads no further.

use std::iter;
use std::net::IpAddr;

use gillnet::{Case, Matcher};

use crate::Kind;
use crate::entries::Entries;
use crate::hash::Hasher;
use crate::parse::{self, Addresses};
use crate::search::may_end_separator;

/// With three bits set for each hash, under 1% of the absent ones pass.
const FILTER_BITS_PER_HASH: usize = 16;
/// Ends a chain. A range has at most 8 links for each byte of its key, so `MAX_BYTES` keeps the
/// number of links below this.
const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Link {
    hash: u64,
    entry: u32,
    next: u32,
}

/// The hash table, which grows as feeds are read.
#[derive(Clone, Default)]
pub(crate) struct Table {
    pub(crate) hasher: Hasher,
    /// The first link of each chain. Its length is 0 or a power of two.
    heads: Vec<u32>,
    links: Vec<Link>,
}

impl Table {
    pub(crate) fn reserve(&mut self, more: usize) {
        let len = self.links.len() + more;
        if len > self.heads.len() {
            self.links.reserve(more);
            self.heads = vec![NONE; len.next_power_of_two()];
            (0..self.links.len()).for_each(|link| self.chain(link));
        }
    }

    fn chain(&mut self, link: usize) {
        let slot = self.links[link].hash as usize & (self.heads.len() - 1);
        self.links[link].next = std::mem::replace(&mut self.heads[slot], link as u32);
    }

    fn link(&mut self, hash: u64, entry: usize) {
        self.reserve(1);
        self.links.push(Link { hash, entry: entry as u32, next: NONE });
        self.chain(self.links.len() - 1);
    }

    /// The hash under which an entry with this key is found.
    pub(crate) fn hash_of(&self, kind: Kind, key: &[u8]) -> u64 {
        match Addresses::from_key(kind, key).and_then(Addresses::as_block) {
            Some((first, free_bits)) => self.hasher.block(first, free_bits),
            None if kind == Kind::Url => self.url_hashes(key).last().map_or(0, |(hash, _)| hash),
            None => self.hasher.text(key),
        }
    }

    /// The hash of a URL up to each byte of its path, with that byte.
    fn url_hashes(&self, key: &[u8]) -> impl Iterator<Item = (u64, u8)> {
        let (authority, path) = key.split_at(memchr::memchr(b'/', key).unwrap_or(key.len()));
        path.iter().scan(self.hasher.text(authority), |hash, &byte| {
            *hash = self.hasher.extend(*hash, byte);
            Some((*hash, byte))
        })
    }

    /// `hash` is from [`Self::hash_of`].
    pub(crate) fn insert(&mut self, hash: u64, kind: Kind, key: &[u8], entry: usize) {
        self.link(hash, entry);
        if let Some(range) = Addresses::from_key(kind, key).filter(|r| r.as_block().is_none()) {
            for (first, free_bits) in range.blocks() {
                self.link(self.hasher.block(first, free_bits), entry);
            }
        }
    }

    /// The entries that were entered under `hash`.
    #[inline]
    pub(crate) fn get(&self, hash: u64) -> impl Iterator<Item = usize> {
        let head = self.heads.get(hash as usize & self.heads.len().wrapping_sub(1));
        let first = head.and_then(|&head| self.links.get(head as usize));
        iter::successors(first, |link| self.links.get(link.next as usize))
            .filter(move |link| link.hash == hash)
            .map(|link| link.entry as usize)
    }
}

/// A Bloom filter whose bits for one hash lie in one word.
pub(crate) struct Filter(Vec<u64>);

impl Filter {
    fn new(count: usize, hashes: impl Iterator<Item = u64>) -> Self {
        let mut filter = Self(vec![0; count * FILTER_BITS_PER_HASH / 64 + 64]);
        for hash in hashes {
            let (word, bits) = filter.place(hash);
            filter.0[word] |= bits;
        }
        filter
    }

    #[inline(always)]
    fn place(&self, hash: u64) -> (usize, u64) {
        let word = (u128::from(hash) * self.0.len() as u128) >> 64;
        (word as usize, 1 << (hash & 63) | 1 << (hash >> 6 & 63) | 1 << (hash >> 12 & 63))
    }

    #[inline(always)]
    pub(crate) fn may_hold(&self, hash: u64) -> bool {
        let (word, bits) = self.place(hash);
        self.0[word] & bits == bits
    }
}

/// Which sizes of block are in use. Bit n of a mask stands for blocks with n free bits.
#[derive(Default)]
pub(crate) struct BlockSizes {
    /// Of IPv4 blocks up to a /16, by their first two bytes. Empty if there is no IPv4 at all.
    narrow: Vec<u32>,
    /// Of wider ones, by each first byte that they cover.
    wide: Vec<u64>,
    /// The numbers of free bits of IPv6 blocks.
    pub(crate) v6: Vec<u32>,
}

impl BlockSizes {
    fn add(&mut self, is_v6: bool, first: u128, free_bits: u32) {
        if is_v6 {
            if let Err(place) = self.v6.binary_search(&free_bits) {
                self.v6.insert(place, free_bits);
            }
            return;
        }
        if self.narrow.is_empty() {
            (self.narrow, self.wide) = (vec![0; 1 << 16], vec![0; 1 << 8]);
        }
        if free_bits <= 16 {
            self.narrow[(first >> 16) as usize] |= 1 << free_bits;
        } else {
            let covered = &mut self.wide[(first >> 24) as usize..];
            let count = 1 << free_bits.saturating_sub(24);
            covered[..count].iter_mut().for_each(|mask| *mask |= 1 << free_bits);
        }
    }

    #[inline(always)]
    pub(crate) fn near_v4(&self, address: u32) -> u64 {
        let narrow = self.narrow.get(address as usize >> 16).copied().unwrap_or(0);
        u64::from(narrow) | self.wide.get(address as usize >> 24).copied().unwrap_or(0)
    }

    pub(crate) fn has_v4(&self) -> bool {
        !self.narrow.is_empty()
    }
}

/// Everything that a search needs.
pub(crate) struct Index {
    pub(crate) entries: Entries,
    pub(crate) table: Table,
    pub(crate) filter: Filter,
    pub(crate) block_sizes: BlockSizes,
    /// The lengths of the listed hashes, shortest first.
    pub(crate) hash_lens: Vec<usize>,
    pub(crate) has_names: bool,
    pub(crate) has_emails: bool,
    /// The length of the longest URL's key, or 0.
    pub(crate) longest_url: usize,
    /// The hash of each URL up to each separator in its path, sorted. Streams need them.
    pub(crate) urls_to_separators: Vec<u64>,
    /// The internationalised hosts in Unicode, each labelled with its ASCII form.
    pub(crate) unicode_hosts: Option<Matcher>,
}

impl Index {
    pub(crate) fn new(entries: Entries, table: Table) -> Self {
        let (mut block_sizes, mut hash_lens) = (BlockSizes::default(), Vec::new());
        let (mut has_names, mut has_emails, mut longest_url) = (false, false, 0);
        let (mut marks, mut international) = (Vec::new(), Vec::new());
        let mut urls_to_separators = Vec::new();
        let punycode = memchr::memmem::Finder::new("xn--");
        for entry in &entries.list {
            let key = entries.key(entry);
            if let Some(range) = Addresses::from_key(entry.kind, key) {
                range.blocks().for_each(|(first, free)| block_sizes.add(range.is_v6, first, free));
                continue;
            }
            let host = match entry.kind {
                Kind::Hash => {
                    if let Err(place) = hash_lens.binary_search(&key.len()) {
                        hash_lens.insert(place, key.len());
                    }
                    continue;
                }
                Kind::Url => {
                    longest_url = longest_url.max(key.len());
                    for (hash, byte) in table.url_hashes(key) {
                        if byte == b'/' {
                            marks.push(hash);
                        } else if may_end_separator(byte) {
                            urls_to_separators.push(hash);
                        }
                    }
                    parse::host_of_url(key)
                }
                Kind::Email => {
                    has_emails = true;
                    key.rsplit(|&byte| byte == b'@').next().unwrap_or(key)
                }
                _ => key,
            };
            if let Some(address) = (entry.kind == Kind::Url).then(|| address_of(host)).flatten() {
                block_sizes.add(address.is_v6, address.first, 0);
                marks.push(table.hasher.block(address.first, 0));
                continue;
            }
            has_names = true;
            marks.extend((entry.kind != Kind::Domain).then(|| table.hasher.text(host)));
            international.extend(punycode.find(host).map(|_| host));
        }
        let count = table.links.len() + marks.len();
        let filter = Filter::new(count, table.links.iter().map(|link| link.hash).chain(marks));
        let unicode_hosts = unicode_matcher(international);
        urls_to_separators.sort_unstable();
        urls_to_separators.dedup();
        Self {
            entries,
            table,
            filter,
            block_sizes,
            hash_lens,
            has_names,
            has_emails,
            longest_url,
            urls_to_separators,
            unicode_hosts,
        }
    }

    pub(crate) fn memory_usage(&self) -> usize {
        self.entries.memory_usage()
            + size_of_val(&self.table.heads[..])
            + size_of_val(&self.table.links[..])
            + size_of_val(&self.filter.0[..])
            + size_of_val(&self.urls_to_separators[..])
            + size_of_val(&self.block_sizes.narrow[..])
            + self.unicode_hosts.as_ref().map_or(0, Matcher::memory_usage)
    }
}

fn address_of(host: &[u8]) -> Option<Addresses> {
    let address: IpAddr = str::from_utf8(host).ok()?.trim_matches(['[', ']']).parse().ok()?;
    Some(address.into())
}

fn unicode_matcher(mut hosts: Vec<&[u8]>) -> Option<Matcher> {
    hosts.sort_unstable();
    hosts.dedup();
    let spell = |host: &[u8]| {
        let (unicode, outcome) = idna::domain_to_unicode(str::from_utf8(host).ok()?);
        (outcome.is_ok() && !unicode.is_ascii()).then_some(unicode)
    };
    let short = hosts.into_iter().filter(|host| host.len() <= parse::MAX_NAME_LEN);
    let spelt: Vec<_> = short.filter_map(|host| Some((spell(host)?, Some(host)))).collect();
    // No spelling is empty, and `MAX_BYTES` keeps their total within what a matcher holds.
    let build = || Matcher::builder().case(Case::Unicode).build_labelled(spelt.iter().cloned());
    (!spelt.is_empty()).then(|| build().expect("the hosts are within a matcher's limits"))
}
