using System.Globalization;
using AggregationService.Tables.Cells;

namespace AggregationService.Tables.Formats.Workbooks;

/// <summary>The table on one sheet of an Excel workbook.</summary>
internal sealed class WorkbookTable : Table
{
    private readonly List<SheetRow> rows;
    private readonly string[] timeFormats;

    public WorkbookTable(TableFile file, FormatSettings settings)
    {
        var sheet = ForeignFaults.Guard("workbook", () => Sheet.Choose(file, settings, Notes));
        var header = sheet.Rows[sheet.HeaderPlace];
        Header = new(header.Texts(), header.Number);
        foreach (var above in sheet.Rows.Take(sheet.HeaderPlace))
        {
            FormatSettings.CheckTitle(above.Texts(), above.Number, Header.Names.Length, Header.Row);
        }

        if (sheet.HeaderPlace > 0)
        {
            Notes.Add($"The text above the header in row {Header.Row} was left out.");
        }

        rows = sheet.Rows[(sheet.HeaderPlace + 1)..];
        timeFormats =
        [
            .. Enumerable.Repeat(
                StoredTimes.FormatOf(CellType.Date, true),
                rows.Max(row => (int?)row.Cells.Length) ?? 0
            ),
        ];
        foreach (var (column, cell) in rows.SelectMany(row => row.Cells.Index()))
        {
            if (cell is DateTime { TimeOfDay.Ticks: > 0 })
            {
                timeFormats[column] = StoredTimes.FormatOf(CellType.Clock, areAllMidnight: false);
            }
        }
    }

    public override TableHeader Header { get; }

    public override TableForm Form { get; } = new("workbook");

    public override long MostRows => rows.Count;

    /// <summary>Whether it is a workbook of Excel 2003 or before. Later ones are zip archives.</summary>
    public static bool Starts(ReadOnlySpan<byte> start) => start is [0xD0, 0xCF, 0x11, 0xE0, ..];

    public override RowSource Open() => new Rows(this);

    private sealed class Rows(WorkbookTable table) : GridRows(table.Header)
    {
        private object?[] cells = [];
        private int next;

        protected override bool NeedsEveryCell => false;

        public override ReadOnlySpan<char> this[int column] =>
            cells.ElementAtOrDefault(column) switch
            {
                DateTime time => StoredTimes.Spell(time, table.timeFormats[column]),
                var cell => Convert.ToString(cell, CultureInfo.InvariantCulture),
            };

        public override double? StoredNumber(int column) => cells.ElementAtOrDefault(column) as double?;

        protected override bool Advance()
        {
            if (next == table.rows.Count)
            {
                return false;
            }

            (Row, cells) = table.rows[next];
            Cells = cells.Length;
            next++;
            return true;
        }
    }
}
