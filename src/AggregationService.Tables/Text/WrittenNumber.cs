using System.Globalization;

namespace AggregationService.Tables.Text;

/// <summary>
/// A number as spreadsheets show it: with either decimal mark, grouped thousands, a currency sign or a percent sign.
/// </summary>
/// <param name="Value">Its value, which is finite.</param>
/// <param name="Shows">The decimal mark that its spelling proves.</param>
/// <param name="Doubtful">Its one mark, if that could be a decimal mark or a thousands separator.</param>
internal readonly record struct WrittenNumber(double Value, char? Shows, char? Doubtful)
{
    private const int Longest = 400;
    private const string Ornaments = "$€£¥ ";

    public static bool IsOne(string cell) => Parse(cell, null) is not null;

    /// <summary>
    /// Null if it is no number. A doubtful mark is a decimal one unless <paramref name="mark"/> is the other.
    /// </summary>
    public static WrittenNumber? Parse(ReadOnlySpan<char> cell, char? mark)
    {
        if (cell.Length is 0 or > Longest)
        {
            return null;
        }

        Span<char> memory = stackalloc char[(2 * cell.Length) + 4];
        var text = Plain(cell, memory[..cell.Length]).Trim(Ornaments);
        var isNegative = text is ['-', ..] or ['(', .., ')'];
        text = (
            text switch
            {
                ['-' or '+', .. var rest] => rest,
                ['(', .. var rest, ')'] => rest,
                _ => text,
            }
        ).Trim(Ornaments);
        var exponent = text is [.., '%']
            ? "e-2"
            : text[(text.IndexOfAny('e', 'E') is >= 0 and var start ? start : text.Length)..];
        var digits = text is [.. var share, '%'] ? share.TrimEnd(' ') : text[..^exponent.Length];

        var (shows, doubtful) = MarkOf(digits, hasExponent: !exponent.IsEmpty);
        var point = digits.IndexOf(shows ?? mark ?? doubtful ?? '.');
        var whole = point < 0 ? digits : digits[..point];
        var fraction = point < 0 ? [] : digits[(point + 1)..];
        if (!IsGrouped(whole) || fraction.ContainsAnyExceptInRange('0', '9'))
        {
            return null;
        }

        var clean = memory[cell.Length..];
        var length = 0;
        foreach (var digit in whole)
        {
            clean[length] = digit;
            length += char.IsAsciiDigit(digit) ? 1 : 0;
        }

        clean[length++] = '.';
        fraction.CopyTo(clean[length..]);
        length += fraction.Length;
        exponent.CopyTo(clean[length..]);
        return
            double.TryParse(
                clean[..(length + exponent.Length)],
                NumberStyles.AllowDecimalPoint | NumberStyles.AllowExponent,
                CultureInfo.InvariantCulture,
                out var value
            ) && double.IsFinite(value)
            ? new WrittenNumber(isNegative ? -value : value, shows, doubtful)
            : null;
    }

    private static (char? Shows, char? Doubtful) MarkOf(ReadOnlySpan<char> digits, bool hasExponent)
    {
        var last = digits.LastIndexOfAny('.', ',');
        if (last < 0)
        {
            return (null, null);
        }

        var mark = digits[last];
        if (digits[..last].Contains(mark))
        {
            return (mark == '.' ? ',' : '.', null);
        }

        var mayGroup =
            !hasExponent
            && last is >= 1 and <= 3
            && digits.Length == last + 4
            && digits[0] != '0'
            && !digits[..last].ContainsAnyExceptInRange('0', '9');
        return mayGroup ? (null, mark) : (mark, null);
    }

    /// <summary>
    /// Digits alone, or in groups of three (two in the middle, as in India) with one separator throughout.
    /// </summary>
    private static bool IsGrouped(ReadOnlySpan<char> whole)
    {
        var first = whole.IndexOfAnyExceptInRange('0', '9');
        if (first < 0)
        {
            return true;
        }

        var rest = whole[(first + 1)..];
        var isGrouped = first is >= 1 and <= 3 && whole[0] != '0' && whole[first] is '.' or ',' or ' ' or '\'';
        foreach (var group in rest.Split(whole[first]))
        {
            isGrouped &=
                !rest[group].ContainsAnyExceptInRange('0', '9')
                && (rest[group].Length == 3 || (rest[group].Length == 2 && group.End.Value < rest.Length));
        }

        return isGrouped;
    }

    private static ReadOnlySpan<char> Plain(ReadOnlySpan<char> cell, Span<char> plain)
    {
        for (var i = 0; i < cell.Length; i++)
        {
            plain[i] = cell[i] switch
            {
                '−' or '–' => '-',
                '’' => '\'',
                '\u00A0' or '\u2009' or '\u202F' => ' ',
                >= '！' and <= '～' => (char)(cell[i] - '！' + '!'),
                var other => other,
            };
        }

        return plain;
    }
}
