using System.Text;
using AggregationService.Core.Sessions;
using AggregationService.Tables.Cells;
using AggregationService.Tables.Roles;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Tables.Steps;

/// <summary>Reads a file into steps, and says how. What can be read in two ways is refused, with the parameter that would settle it.</summary>
internal static class StepReader
{
    public static StepTable Read(
        ReadOnlyMemory<byte> bytes,
        TableOptions query,
        StepTarget target,
        Limits limits,
        CancellationToken cancellation
    )
    {
        TableOptions.OneOf(query.Order, "order", "file", "key");
        char? mark = TableOptions.OneOf(query.Decimal, "decimal", "point", "comma", ".", ",") switch
        {
            null => null,
            "point" or "." => '.',
            _ => ',',
        };
        var text = new CsvText(bytes, query.Encoding);
        try
        {
            var known = new HashSet<string>(
                [
                    .. target.Experts,
                    .. ((string?[])[query.Key, query.Outcome, query.Model, query.Value]).SelectMany(Columns.List),
                ],
                Names.Comparer
            );
            var header = CsvHeader.Find(
                text,
                SeparatorOf(query),
                names => ColumnNames.CountRoles(names) + (names.Any(known.Contains) ? 1 : 0),
                MostColumns(target, limits)
            );
            var numbers = new CsvNumbers(mark);
            try
            {
                if (
                    Read(text, header, numbers, query, target, limits, cancellation) is var history
                    && !numbers.WasMisread
                )
                {
                    return history;
                }
            }
            catch (RefusalException) when (numbers.WasMisread)
            {
                // The misread numbers may be the cause. If not, the same refusal comes again.
            }

            return Read(text, header, numbers.Afresh(), query, target, limits, cancellation);
        }
        catch (DecoderFallbackException)
        {
            throw Unreadable($"The file is not valid {text.Encoding.WebName} text throughout; save it again as UTF-8.");
        }
    }

    private static StepTable Read(
        CsvText text,
        CsvHeader header,
        CsvNumbers numbers,
        TableOptions query,
        StepTarget target,
        Limits limits,
        CancellationToken cancellation
    )
    {
        var columns = new Columns(header, query);
        CsvRows Open() => new(text, header, columns.Filters, numbers, cancellation);
        Layout layout = LongLayout.Fits(columns, query)
            ? new LongLayout(columns, query, target, limits, Open)
            : new WideLayout(columns, query, target, limits);
        using var rows = Open();
        var steps = layout.Read(rows);
        if (steps.Count == 0 && !(columns.IsExport && columns.Filters.Length == 0))
        {
            throw Invalid(
                $"The file has no round below its header in row {header.Row}{(columns.Filters.Length > 0 ? " that passes the filter where" : "")}."
            );
        }

        var mark = numbers.Settle(header.Separator, layout.Notes);
        var keyColumn = layout.Key is [var key, ..] ? header.Describe(key) : "this file";
        steps = layout is LongLayout { IsOrderUnclear: var isUnclear }
            ? RoundOrder.OfLong(steps, query.Order, keyColumn, isUnclear, layout.Notes)
            : RoundOrder.OfWide(steps, query.Order ?? (columns.IsExport ? "file" : null), keyColumn, layout.Notes);
        CheckEveryRoundOpens(steps, target);
        return new StepTable(
            steps,
            layout.Components.Shape.Options,
            new CsvReading
            {
                Layout = layout is LongLayout ? "long" : "wide",
                Encoding = text.Encoding.WebName,
                Separator = Array.Find(CsvHeader.Separators, separator => separator.Character == header.Separator).Name,
                Decimal = CsvNumbers.NameOf(mark),
                HeaderRow = header.Row,
                Key = Array.ConvertAll(layout.Key, column => columns[column]),
                Outcome = layout.Outcome,
                Experts = layout.Experts,
                Features = layout.Cells.Features,
                Ignored = columns.Ignored,
                Notes = [.. NotesOn(text, header, layout), .. layout.Notes],
            }
        );
    }

    /// <summary>Room for a round's numbers, its outcome and its forecast, and for columns that will be left out.</summary>
    private static long MostColumns(StepTarget target, Limits limits) =>
        (
            3L
            * (
                target.Forecast.Kind is ForecastKind.Point or ForecastKind.Binary
                    ? limits.Experts
                    : limits.NumbersPerRound
            )
        )
        + limits.RegressionInputs
        + 100;

    private static char? SeparatorOf(TableOptions query) =>
        query.Separator is not { } given ? null
        : Array.Find(CsvHeader.Separators, separator =>
            given == separator.Name || given == separator.Character.ToString()
        )
            is { Name: not null } found
            ? found.Character
        : throw Invalid("separator must be one of comma, semicolon, tab, pipe.");

    /// <summary>A row with only an outcome corrects a round. Where there can be no such round, the row has lost its experts.</summary>
    private static void CheckEveryRoundOpens(List<Step> steps, StepTarget target)
    {
        var opened = new HashSet<string?>();
        foreach (var step in steps.TrueForAll(step => step.Opens) ? [] : steps)
        {
            if (!step.Opens && (step.Round is null || (target.IsWholeHistory && !opened.Contains(step.Round))))
            {
                throw Invalid(
                    $"Row {step.Place?.Number}: it has an outcome, but no expert is present and no row above opens its round; remove it, or give a prediction."
                );
            }

            opened.Add(step.Round);
        }
    }

    private static IEnumerable<string> NotesOn(CsvText text, CsvHeader header, Layout layout) =>
        (
            (string?[])
                [
                    text.IsGuessed
                        ? "The file is not Unicode, and was read as Windows-1252; encoding= names another code page."
                        : null,
                    header.HasTitle ? $"The text above the header in row {header.Row} was left out." : null,
                    layout.Key.Length == 0
                        ? "No column was taken for the key, so the rounds were numbered, and sending the file again adds them again; key= names one."
                        : null,
                ]
        ).OfType<string>();
}
