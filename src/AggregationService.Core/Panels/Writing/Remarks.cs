using AggregationService.Core.Panels.Rows;

namespace AggregationService.Core.Panels.Writing;

/// <summary>The problems and notes that a table meets on its way in. Thread-safe.</summary>
internal sealed class Remarks(PanelTable table)
{
    private readonly Lock gate = new();
    private readonly List<RowProblem> problems = [.. table.Problems];
    private int trimmed;

    public List<string> Notes { get; } = [];

    public List<RowProblem> Problems => [.. problems.Distinct().OrderBy(problem => problem.Row)];

    /// <summary>Whether a refusal is one row's fault. A limit refuses the table.</summary>
    public static bool CostsOneRow(RefusalException refusal) => refusal.Kind != RefusalKind.TooLarge;

    public void Add(int row, string detail) => Add(row, RefusalException.Invalid(detail));

    public void Add(int row, RefusalException refusal)
    {
        var sent = table.Rows[row];
        lock (gate)
        {
            problems.Add(new RowProblem(sent.Number, sent.Series, refusal.Message));
            trimmed += refusal.Kind == RefusalKind.Gone ? 1 : 0;
        }
    }

    public void RequireNoProblem()
    {
        if (problems.Count > 0)
        {
            throw Refusal("With strict, one bad row refuses the table, so nothing was stored.");
        }
    }

    public RefusalException NoGoodRow() =>
        problems.Count > 0
            ? Refusal("The table has no good row, so nothing was stored.")
            : RefusalException.Invalid("The table has no rows.");

    private RefusalException Refusal(string verdict)
    {
        var all = Problems;
        var others = all.Count > 1 ? $" It is the first of {all.Count} problems." : "";
        var message = $"Row {all[0].Row}: {all[0].Detail}{others} {verdict}";
        return trimmed == problems.Count ? RefusalException.Gone(message) : RefusalException.Invalid(message);
    }
}
