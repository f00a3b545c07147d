using Spectre.Console;

namespace AggregationService.Api.Commands.Terminal;

/// <summary>Shows on standard error how far some work has come, if that is a terminal, and leaves no trace.</summary>
internal sealed class ProgressBar(ProgressTask? task)
{
    private const int LabelWidth = 24;

    /// <summary>While one is, lines must go through Spectre, which puts them above it.</summary>
    public static bool IsShown { get; private set; }

    public static T Show<T>(string label, Func<ProgressBar, T> work)
    {
        if (Screens.ForRemarks.Profile.Capabilities is not { Interactive: true, Ansi: true })
        {
            return work(new ProgressBar(null));
        }

        IsShown = true;
        try
        {
            return Screens
                .ForRemarks.Progress()
                .AutoClear(true)
                .Columns(
                    new SpinnerColumn(),
                    new TaskDescriptionColumn(),
                    new ProgressBarColumn(),
                    new ElapsedTimeColumn()
                )
                .Start(context => work(new ProgressBar(context.AddTask(Padded(label), maxValue: 1).IsIndeterminate())));
        }
        finally
        {
            IsShown = false;
        }
    }

    public void Report(string label, double share)
    {
        if (task is not null)
        {
            task.IsIndeterminate = false;
            task.Description = Padded(label);
            task.Value = share;
        }
    }

    private static string Padded(string label) => Markup.Escape(Screens.Printable(label).PadRight(LabelWidth));
}
