using System.Globalization;
using System.Text;
using AggregationService.Core.Analysis.Backtesting;
using AggregationService.Core.Games;
using AggregationService.Core.Sessions;
using AggregationService.Tables.Cells;
using AggregationService.Tables.Roles;

namespace AggregationService.Tables.Steps;

/// <summary>Writes a log as a wide file with a row for each step, in the order in which things became known, so that it imports to the same forecasts.</summary>
internal sealed class CsvExport(Session session, TextWriter output)
{
    private readonly Shape shape = session.Plan.Game.Shape;
    private bool isRowStarted;

    private int OutcomeCells => shape.Kind == ForecastKind.Vector ? shape.Size : 1;

    public static void Write(Stream body, Session session, IEnumerable<Round> rounds)
    {
        // Not disposed, since that would flush: a failure before the first rows must leave room for its own answer.
        var output = new StreamWriter(
            body,
            new UTF8Encoding(encoderShouldEmitUTF8Identifier: false),
            32 * 1024,
            leaveOpen: true
        );
        var export = new CsvExport(session, output);
        export.WriteHeader();

        // A step that opens a round comes before the next round is read, so the latest one is its own.
        Round? latest = null;
        foreach (var step in LogSteps.Of(session, rounds.Select(round => latest = round)))
        {
            export.WriteRow(step, step.Opens ? latest : null);
        }

        output.Flush();
    }

    private void WriteHeader()
    {
        WriteText("round");
        foreach (var name in session.Experts.Names)
        {
            WriteNames(ColumnNames.IsReserved(name) ? ColumnNames.ExpertPrefix + name : name, shape.IsScalar);
        }

        Array.ForEach(session.Features.Names, name => WriteText(ColumnNames.FeaturePrefix + name));
        WriteNames("outcome", shape.Kind != ForecastKind.Vector);
        Array.ForEach(["asOf", "final", "void", "discount", "weight"], WriteText);
        WriteNames($"{ColumnNames.IssuedPrefix}forecast", shape.IsScalar);
        EndRow();
    }

    private void WriteRow(Step step, Round? opened)
    {
        WriteText(step.Round);
        for (int expert = 0, k = 0; expert < session.Experts.Count; expert++)
        {
            var isPresent =
                opened is not null && k < opened.Inputs.Present.Length && opened.Inputs.Present[k] == expert;
            WriteNumbers(isPresent ? opened!.Inputs.Predictions.AsSpan(k++ * shape.Size, shape.Size) : [], shape.Size);
        }

        WriteNumbers(step.Features?.Values, session.Features.Count);
        if (step.Outcome?.Label is { } label)
        {
            WriteText(label);
        }
        else
        {
            WriteNumbers(step.Outcome?.Numbers, OutcomeCells);
        }

        WriteText(step.AsOf?.UtcDateTime.ToString("yyyy-MM-ddTHH:mm:ss.FFFFFFFZ", CultureInfo.InvariantCulture));
        WriteText(step.Final ? "true" : null);
        WriteText(step.Void ? "true" : null);
        WriteNumbers(step.Discount is { } discount ? [discount] : [], 1);
        WriteNumbers(step.Weight is { } weight ? [weight] : [], 1);
        WriteNumbers(opened?.Issued.Forecast, shape.Size);
        EndRow();
    }

    private void WriteNames(string name, bool isSingle)
    {
        for (var index = 0; index < (isSingle ? 1 : shape.Size); index++)
        {
            WriteText(isSingle ? name : $"{name}[{Components.NameOf(shape, index)}]");
        }
    }

    /// <summary>With no numbers, the cells are empty.</summary>
    private void WriteNumbers(ReadOnlySpan<double> numbers, int cells)
    {
        Span<char> digits = stackalloc char[32];
        for (var k = 0; k < cells; k++)
        {
            StartCell();
            if (
                !numbers.IsEmpty && numbers[k].TryFormat(digits, out var length, provider: CultureInfo.InvariantCulture)
            )
            {
                output.Write(digits[..length]);
            }
        }
    }

    // Quotes go round every separator that a spreadsheet might split on, and round spaces that a reader would trim.
    private void WriteText(string? text)
    {
        StartCell();
        var cell = SpreadsheetText.Protect(text ?? "");
        output.Write(
            cell.AsSpan().ContainsAny(",;|\"") || cell.AsSpan().Trim().Length < cell.Length
                ? $"\"{cell.Replace("\"", "\"\"", StringComparison.Ordinal)}\""
                : cell
        );
    }

    private void StartCell()
    {
        if (isRowStarted)
        {
            output.Write(',');
        }

        isRowStarted = true;
    }

    private void EndRow()
    {
        output.Write("\r\n");
        isRowStarted = false;
    }
}
