using static AggregationService.Core.RefusalException;

namespace AggregationService.Core.Sessions;

/// <summary>Checks that a step's members go together.</summary>
internal static class StepRules
{
    public static void Check(Step step, Limits limits)
    {
        if (step.Round is not null && step.Opens)
        {
            Names.CheckKey(step.Round, "round", limits);
        }

        var fault = step switch
        {
            { Opens: false, Reports: false } =>
                "There is nothing to do; give predictions to open a round, or an outcome to report.",
            { Opens: false, Round: null } => "round is missing; an outcome needs the key of its round.",
            { Opens: false } and ({ Discount: not null } or { Weight: not null }) =>
                "discount and weight belong with the predictions that open a round.",
            { Void: true, Outcome: not null } => "outcome and void exclude each other; give only one.",
            { Reports: false, AsOf: not null } => "asOf dates an outcome, but there is none.",
            { Outcome: null, Final: true } => "final describes an outcome, but there is none.",
            _ => null,
        };
        if (fault is not null)
        {
            throw Invalid(fault);
        }
    }
}
