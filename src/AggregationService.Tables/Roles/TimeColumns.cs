using System.Text.RegularExpressions;
using AggregationService.Tables.Cells;

namespace AggregationService.Tables.Roles;

/// <summary>A time in one column, or in several: year and week, say, or date and hour.</summary>
internal sealed partial class TimeColumns(Columns columns, int[] parts)
{
    private readonly string[] roles = Array.ConvertAll(parts, columns.Folded);

    public int[] Parts => parts;

    public string[] Names => columns.NamesOf(parts);

    /// <summary>The columns of the time at which a forecast was made; null if there are none.</summary>
    public static TimeColumns? TakeOrigin(Columns columns, string? named)
    {
        var found = columns.Take(named, "origin") ?? columns.Take([.. OriginsIn(columns).Take(1)]);
        return found.Length == 0 ? null : new TimeColumns(columns, found);
    }

    /// <summary>The free columns that may say when a forecast was made, in order of preference.</summary>
    public static int[] OriginsIn(Columns columns)
    {
        // An origin that is a whole number goes only with targets that are.
        var times = columns.All([.. ColumnNames.Targets, .. ColumnNames.Times]);
        var mayCount = !times.Any(column => columns.Sample(column) is { Cells.Count: > 0, HasNumbers: false });
        var possible = columns
            .Preferred(ColumnNames.PossibleOrigins)
            .Where(column =>
                columns.Sample(column).HasDates
                || (
                    columns.Folded(column) is "origin" or "issued"
                    && (columns.Has("target") || mayCount)
                    && columns.Sample(column).HasTimes
                )
            );
        return columns.IsExport ? [] : [.. columns.Preferred(ColumnNames.Origins), .. possible];
    }

    /// <summary>
    /// The best of the candidates, which come in order of preference. A date beats its own parts and a counter, and a
    /// year goes together with its month, week or quarter.
    /// </summary>
    public static int[] Choose(Columns columns, int[] candidates)
    {
        if (candidates.Length < 2 || !columns.IsIn(candidates[0], ColumnNames.Times))
        {
            return [.. candidates.Take(1)];
        }

        var first = columns.Sample(candidates[0]);
        if (!first.IsWhole && !first.All(SmallPart().IsMatch))
        {
            return [candidates[0]];
        }

        var dated = candidates.Where(column =>
            columns.IsIn(column, ColumnNames.Times) && columns.Sample(column).HasDates
        );
        if (dated.Take(1).ToArray() is [_] date)
        {
            return date;
        }

        return CalendarParts(columns) is { Length: > 1 } calendar && calendar.Contains(candidates[0])
            ? calendar
            : [candidates[0]];
    }

    /// <summary>A column of dates together with the column of their times of day, if there is one.</summary>
    public static int[] WithClock(Columns columns, int[] chosen) =>
        chosen is [var date]
        && columns.Sample(date).HasDates
        && !columns.Sample(date).Cells.Any(cell => cell.Contains(':'))
        && columns.Free(column =>
            columns.IsIn(column, ColumnNames.Hours) && columns.Sample(column).All(Clock().IsMatch)
        )
            is [var clock]
            ? [date, clock]
            : chosen;

    /// <summary>The current row's time as one text, valid until the cursor moves. Empty if a part is.</summary>
    public ReadOnlySpan<char> Text(TableRows rows) => parts is [var only] ? rows.Text(only) : Compose(rows);

    private static int[] CalendarParts(Columns columns)
    {
        int[] Part(params string[] names) =>
            [.. columns.Preferred(names).Where(column => columns.Sample(column).All(SmallPart().IsMatch)).Take(1)];

        if (columns.Free(["year"]) is not [var year] || !columns.Sample(year).IsWhole)
        {
            return [];
        }

        return (Part("month"), Part("day"), Part("week", "epiweek"), Part("quarter")) switch
        {
            ([var month], [var day], _, _) => [year, month, day, .. Part("hour"), .. Part("minute")],
            (_, _, [var week], _) => [year, week],
            ([var month], _, _, _) => [year, month],
            (_, _, _, var quarter) => [year, .. quarter],
        };
    }

    private string Compose(TableRows rows)
    {
        var cells = new Dictionary<string, string>();
        var others = new List<string>();
        foreach (var (place, column) in parts.Index())
        {
            var cell = rows.Text(column);
            if (cell.IsEmpty)
            {
                return "";
            }

            var text = (cell.EndsWith(".0") ? cell[..^2] : cell).ToString();
            var isPart = roles[place] is "year" or "quarter" or "month" or "week" or "epiweek" or "day" or "minute";
            if (isPart && !(roles[place] == "day" && text.Length > 2))
            {
                cells[roles[place]] = text;
            }
            else if (place > 0 && ColumnNames.Hours.Contains(roles[place]) && text.Length <= 2)
            {
                cells["hour"] = text;
            }
            else
            {
                others.Add(text);
            }
        }

        var minute = cells.GetValueOrDefault("minute", "0").PadLeft(2, '0');
        string?[] pieces =
        [
            DateOf(cells),
            .. others,
            cells.TryGetValue("hour", out var hour) ? $"{hour}:{minute}" : null,
        ];
        return string.Join(' ', pieces.Where(piece => !string.IsNullOrEmpty(piece)));
    }

    private static string DateOf(Dictionary<string, string> cells)
    {
        string? Part(string name) => cells.GetValueOrDefault(name);

        return (Part("year"), Part("month"), Part("day"), Part("week"), Part("epiweek"), Part("quarter")) switch
        {
            ({ } year, { } month, var day, null, null, _) => $"{year}-{month}-{day ?? "1"}",
            ({ } year, null, null, { } week, null, null) => $"{year}-W{week.TrimStart('W', 'w')}",
            ({ } year, null, null, null, { } week, null) => $"{year}EW{week}",
            ({ } year, null, null, null, null, { } quarter) => $"{year}Q{quarter.TrimStart('Q', 'q')}",
            _ => string.Join(' ', cells.Where(cell => cell.Key is not ("hour" or "minute")).Select(cell => cell.Value)),
        };
    }

    [GeneratedRegex("^[0-9]{1,2}:[0-9]{2}")]
    private static partial Regex Clock();

    [GeneratedRegex(@"^([QqWw]?[0-9]{1,2}(\.0)?|\p{L}+\.?)$")]
    private static partial Regex SmallPart();
}
