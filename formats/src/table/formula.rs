//! The error values that spreadsheets show in place of a formula's result, in any language.

/// Stands for a formula that no spreadsheet has calculated yet, and which must not pass for empty.
pub const UNCALCULATED: &str = "#UNCALCULATED";

/// The errors that do not have the usual shape, and the English ones as other programs spell them.
const IRREGULAR: &str = "N/A N/D N/DISP N.D. NV NB YOK HIÁNYZIK NENÍ_K_DISPOZICI NEDOSTUPNÝ \
    GETTING_DATA DATEN_ABRUFEN OBTENIENDO_DATOS OBTENDO_DADOS CHARGEMENT_DONNEES ОЖИДАНИЕ_ДАННЫХ \
    ERROR ERROR! REF! VALUE! NAME? DIV/0! NUM! NULL!";

/// What stands before the code in LibreOffice's `Err:502`.
const ERROR_WORDS: &str = "err error erro errore erreur eroare fehler fout feil fejl fel virhe \
    błąd chyba hiba hata napaka greška σφάλμα ошибка помилка грешка エラー 错误 錯誤 오류";

/// Why a cell cannot be used, if it stands for a formula with no result.
pub fn formula_fault(text: &str) -> Option<&'static str> {
    let is_error = match text.strip_prefix('#') {
        _ if text == UNCALCULATED => {
            return Some(
                "this formula has no value yet; recalculate the workbook and save it again",
            );
        }
        Some(rest) if rest.len() > 1 && rest.bytes().all(|byte| byte == b'#') => {
            return Some("this is what a column that is too narrow shows; widen it and save again");
        }
        Some(rest) => is_error_name(rest),
        None => is_error_code(text),
    };
    is_error.then_some("this is the error of a formula")
}

/// Of what follows the `#`. Nearly all errors are a word in capitals that ends in `!` or `?`.
fn is_error_name(name: &str) -> bool {
    let is_capital = |c: char| c.is_alphabetic() && !c.is_lowercase();
    if let Some(word) = name.trim_start_matches(['¡', '¿']).strip_suffix(['!', '?', '！', '？'])
    {
        let word = word.trim_end().trim_end_matches("/0");
        let is_part = |c| is_capital(c) || matches!(c, '_' | '/' | '.');
        if word.starts_with(is_capital) && word.chars().all(is_part) {
            return true;
        }
    }
    // The kin of `N/A`: `N/B`, `I/T`, `Н/Д`, `Δ/Υ`, and a data feed's `N/A Invalid Field`.
    let mut letters = name.chars();
    let is_not_available = match [(); 4].map(|()| letters.next()) {
        [Some(first), Some('/'), Some(second), None] => {
            is_capital(second) && (matches!(first, 'N' | 'I') || !first.is_ascii())
        }
        start => start == ['N', '/', 'A', ' '].map(Some),
    };
    is_not_available || IRREGULAR.split(' ').any(|known| known.eq_ignore_ascii_case(name))
}

fn is_error_code(text: &str) -> bool {
    let [.., b':' | b' ', b'5', b'0'..=b'9', b'0'..=b'9'] = text.as_bytes() else { return false };
    let word = text[..text.len() - 3].trim_end().strip_suffix(':').unwrap_or_default();
    let word = word.trim_end().to_lowercase();
    ERROR_WORDS.split(' ').any(|known| known == word)
}
