using AggregationService.Core.Panels.Rows;
using AggregationService.Tables;
using AggregationService.Tables.Text;

namespace AggregationService.Api.Commands.Terminal;

/// <summary>Says on standard error how a table was read, and which of its rows were left out.</summary>
/// <param name="reading">Null for a history that is no table.</param>
internal sealed class ReadingView(TableReading? reading)
{
    private const int MostProblems = 10;

    private bool isStarted;

    /// <summary>To be called once the history has proved playable, so that a refusal is the only line.</summary>
    public void Start()
    {
        if (isStarted || reading is null)
        {
            return;
        }

        isStarted = true;
        var subject = reading.Target is null ? "one series" : "a panel";
        var text = reading.Separator is null
            ? ""
            : $" ({reading.Encoding}, {reading.Separator}, decimal {reading.Decimal})";
        Remark.Write($"Read as {subject}, from a {reading.Layout} {reading.Format} table{text}.");
        ShowRole("Key", reading.Target is null ? reading.Key : null);
        ShowRole("Series", reading.Series);
        ShowRole("Origin", reading.Origin);
        ShowRole("Target", reading.Target);
        ShowRole("Outcome", reading.Outcome is null ? null : [reading.Outcome]);
        ShowRole("Models", reading.Experts);
        ShowRole("Features", reading.Features);
        ShowRole("Left out", reading.Ignored);
        ShowNotes(reading.Notes);
    }

    /// <summary>Adds what playing the history has shown.</summary>
    public void Finish(IEnumerable<string> notes, IReadOnlyList<RowProblem> problems)
    {
        Start();
        ShowNotes(notes.Except(reading?.Notes ?? []));
        if (problems.Count > 0)
        {
            var shown = problems.Count > MostProblems ? $"; these are the first {MostProblems}" : "";
            Remark.Write($"Warning: {Prose.Count(problems.Count, "row")} could not be used{shown}:");
        }

        foreach (var (row, _, detail) in problems.Take(MostProblems))
        {
            var isPlaced = detail.Contains($"Row {row}", StringComparison.Ordinal);
            Remark.WriteInOptions(isPlaced ? $"  {detail}" : $"  Row {row}: {detail}");
        }
    }

    private static void ShowRole(string role, IReadOnlyList<string>? columns)
    {
        const int MostNames = 20;
        if (columns is { Count: > 0 })
        {
            var more = columns.Count > MostNames ? $" and {columns.Count - MostNames} more" : "";
            Remark.Write($"  {role, -9} {string.Join(", ", columns.Take(MostNames))}{more}");
        }
    }

    private static void ShowNotes(IEnumerable<string> notes)
    {
        foreach (var note in notes)
        {
            Remark.WriteInOptions($"  {note}");
        }
    }
}
