using System.Globalization;
using System.Text;
using AggregationService.Tables.Text;
using ExcelDataReader;
using static AggregationService.Core.RefusalException;

namespace AggregationService.Tables.Formats.Workbooks;

/// <summary>A row that is not empty, up to its last cell. A cell is null, a number, a time or text.</summary>
internal sealed record SheetRow(int Number, object?[] Cells)
{
    public string[] Texts() =>
        Array.ConvertAll(Cells, cell =>
            (Convert.ToString(cell, CultureInfo.InvariantCulture) ?? "").Trim().ReplaceLineEndings(" ")
        );
}

/// <summary>A sheet's rows, and which of them is the header.</summary>
internal sealed record Sheet(List<SheetRow> Rows, int HeaderPlace)
{
    static Sheet() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    /// <summary>The sheet that <c>sheet=</c> names, or else the first with the most meaningful header.</summary>
    public static Sheet Choose(TableFile file, FormatSettings settings, List<string> notes)
    {
        using var reader = ExcelReaderFactory.CreateReader(file.OpenSeekable());
        var wanted = settings.Options.Sheet?.Trim();
        var names = new List<string>();
        var tables = new List<(int Index, string Name, int Place, int Meaning)>();
        do
        {
            var isWanted = wanted is null ? reader.VisibleState == "visible" : LooseText.Matches(reader.Name, wanted);
            if (isWanted && FindHeader(reader, settings) is var (place, meaning))
            {
                tables.Add((names.Count, reader.Name, place, meaning));
            }

            names.Add(reader.Name);
        } while (reader.NextResult());

        if (tables.Count == 0)
        {
            throw Unreadable(
                $"No sheet{(wanted is null ? "" : $" called {Quote(wanted)}")} has a row of names such as date, gam, "
                    + $"ar, outcome. The sheets are {Prose.List(names)}."
            );
        }

        var best = tables.MaxBy(table => table.Meaning);
        if (wanted is null && names.Count > 1)
        {
            notes.Add($"Of the sheets {Prose.List(names)}, only {Quote(best.Name)} was read; sheet= names another.");
        }

        reader.Reset();
        for (var skipped = 0; skipped < best.Index; skipped++)
        {
            reader.NextResult();
        }

        return new Sheet([.. ReadRows(reader, settings)], best.Place);
    }

    private static (int Place, int Meaning)? FindHeader(IExcelDataReader reader, FormatSettings settings)
    {
        var rated = ReadRows(reader, settings)
            .Take(FormatSettings.MostLinesAbove)
            .Select((row, place) => (Place: place, Rating: settings.RateAsHeader(row.Texts())))
            .OrderByDescending(row => row.Rating)
            .FirstOrDefault();
        return rated.Rating is { } rating ? (rated.Place, rating.Meaning) : null;
    }

    private static IEnumerable<SheetRow> ReadRows(IExcelDataReader reader, FormatSettings settings)
    {
        var cells = new object?[reader.FieldCount];
        for (var number = 1; reader.Read(); number++)
        {
            for (var column = 0; column < cells.Length; column++)
            {
                cells[column] = CellAt(reader, column);
            }

            // Empty cells take no room in the file, but time and memory here.
            var width = Array.FindLastIndex(cells, cell => cell is not (null or "")) + 1;
            settings.CheckWidth(width);
            settings.Budget.Spend(
                cells.Length + (SizeBudget.BytesInCell * cells.Take(width).Count(cell => cell is null))
            );
            if (width > 0)
            {
                yield return new SheetRow(number, cells[..width]);
            }
        }
    }

    private static object? CellAt(IExcelDataReader reader, int column) =>
        reader.GetValue(column) switch
        {
            int whole => (double)whole,

            // A time of day alone is stored on Excel's day zero.
            DateTime { Year: 1899 } clock => clock.ToString("HH:mm:ss", CultureInfo.InvariantCulture),

            // Times are stored as fractions of a day, and filling a column adds up their errors.
            DateTime time => new DateTime(
                (time.Ticks + (TimeSpan.TicksPerSecond / 2)) / TimeSpan.TicksPerSecond * TimeSpan.TicksPerSecond
            ),
            var value => value,
        };
}
