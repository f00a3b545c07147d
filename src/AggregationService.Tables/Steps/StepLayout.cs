using AggregationService.Tables.Answers;
using AggregationService.Tables.Cells;
using AggregationService.Tables.Roles;

namespace AggregationService.Tables.Steps;

/// <summary>One way of putting a session's rounds in a table. Its constructor gives the columns their roles.</summary>
internal abstract class StepLayout
{
    /// <summary>About what a step takes beside its numbers, counted in numbers.</summary>
    protected const int StepOverhead = 60;

    public abstract RoundKeys Keys { get; }

    public abstract MemberColumns Members { get; }

    public abstract Components Components { get; }

    /// <summary>Why rows made no step, for a table that has none.</summary>
    public virtual IEnumerable<string> Omissions => [];

    public abstract AnswerShape Answer();

    public abstract TableReading Describe(TableReading shared);

    /// <summary>The steps, in the order in which their rounds are to be opened.</summary>
    public abstract List<DraftStep> Read(TableRows rows);
}
