using System.Text.Json;
using AggregationService.Api.Backtests;
using AggregationService.Tables;
using AggregationService.Tables.Formats;
using AggregationService.Tables.Formats.Json;
using AggregationService.Tables.Panels;
using AggregationService.Tables.Roles;

namespace AggregationService.Api.Commands.Input;

/// <summary>The files of a history: its forecasts, and its outcomes if they stand apart.</summary>
/// <param name="finder">What found the files. It is disposed with this.</param>
internal sealed class HistoryFiles(
    FileFinder finder,
    IReadOnlyList<TableFile> files,
    TableOptions options,
    OutcomeFiles? outcomes,
    CancellationToken cancellation
) : IDisposable
{
    private const int StartLength = 256;

    public TableSource Forecasts { get; } =
        new(
            files,
            outcomes is null ? options : WithoutAbsentOutcome(files, options, cancellation),
            Unserved.Limits,
            Unserved.Limits.TableBytes
        );

    public required bool IsHub { get; init; }

    /// <summary>What to call the history, with no folder's name above it.</summary>
    public required string Title { get; init; }

    /// <summary>The body of a backtest with its rounds, if that is what the one file holds, and not a table.</summary>
    public BacktestRequest? JsonRequest()
    {
        if (files is not [var file] || !JsonText.StartsObject(file.Start(StartLength)))
        {
            return null;
        }

        var text = file.ReadAll();
        if (!HasRounds(text.Span))
        {
            return null;
        }

        return outcomes is null && options == new TableOptions()
            ? Unserved.Json.Parse<BacktestRequest>(text.Span)
            : throw RefusalException.Invalid("The options describe a table, but the file is a JSON request.");
    }

    public bool IsPanel(BacktestRequest request) =>
        IsHub || outcomes is not null || request.IsOfPanel(Forecasts, cancellation);

    public PanelReading ReadPanel(TableTarget target)
    {
        if (outcomes is null)
        {
            return PanelReader.Forecasts(
                Forecasts,
                target with
                {
                    IsWholeHistory = target.IsWholeHistory && !IsHub,
                },
                cancellation
            );
        }

        var apart = target with { IsWholeHistory = false, HasOutcomesApart = true };
        return outcomes.AddTo(PanelReader.Forecasts(Forecasts, apart, cancellation), options, cancellation);
    }

    public void Dispose()
    {
        Forecasts.Dispose();
        finder.Dispose();
    }

    /// <summary>With a table of outcomes, --outcome names its column, which the forecasts need not have.</summary>
    private static TableOptions WithoutAbsentOutcome(
        IReadOnlyList<TableFile> files,
        TableOptions options,
        CancellationToken cancellation
    ) =>
        options.Outcome is null
            ? options
            : options with
            {
                Outcome = new KnownColumns(files, options, cancellation).IfPresent(options.Outcome),
            };

    private static bool HasRounds(ReadOnlySpan<byte> text)
    {
        var reader = new Utf8JsonReader(JsonText.Standard(text), new JsonReaderOptions { AllowMultipleValues = true });
        try
        {
            reader.Read();
            while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
            {
                if (reader.ValueTextEquals("rounds"u8))
                {
                    return reader.Read() && reader.TokenType == JsonTokenType.StartArray;
                }

                reader.Skip();
            }
        }
        catch (JsonException)
        {
            // The reader of tables says what is wrong, and where.
        }

        return false;
    }
}
