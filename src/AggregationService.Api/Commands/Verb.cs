using System.CommandLine;
using System.CommandLine.Help;
using System.Globalization;
using AggregationService.Api.Commands.Input;
using AggregationService.Api.Commands.Terminal;

namespace AggregationService.Api.Commands;

/// <summary>A command that works on files. What stops it becomes one line and an exit code.</summary>
internal abstract class Verb : Command
{
    protected Verb(string name, string description)
        : base(name, description) => SetAction(InvokeAsync);

    /// <summary>Adds the options in the order in which the help lists them.</summary>
    protected void Takes(HistoryFlags history, IEnumerable<Option> own)
    {
        Add(history.Files);
        foreach (var option in own.Concat(history.Options))
        {
            Add(option);
        }

        Add(new HelpOption("--help", "-h"));
    }

    protected abstract void Run(ParseResult parsed, CancellationToken cancellation);

    private async Task<int> InvokeAsync(ParseResult parsed, CancellationToken cancellation)
    {
        CultureInfo.CurrentCulture = CultureInfo.InvariantCulture;
        try
        {
            await Task.Run(() => Run(parsed, cancellation), cancellation);
            return ExitCodes.Done;
        }
        catch (Exception) when (cancellation.IsCancellationRequested)
        {
            Remark.Write("Stopped.");
            return ExitCodes.Interrupted;
        }
        catch (Exception failure) when (failure is RefusalException or IOException or UnauthorizedAccessException)
        {
            Remark.WriteInOptions(failure.Message);
            return ExitCodes.Failed;
        }
        catch (OutOfMemoryException)
        {
            Remark.Write("There is not enough memory for this table; read less of it with --where.");
            return ExitCodes.Failed;
        }
    }
}
