using System.Text.Json.Nodes;
using AggregationService.Core.Sessions;

namespace AggregationService.Api.Sessions;

/// <summary>The rules for a new session's labels, and for creating one that already exists.</summary>
internal static class SessionCreation
{
    public static IReadOnlyDictionary<string, string> CheckLabels(
        IReadOnlyDictionary<string, string>? given,
        Limits limits
    )
    {
        var labels = given ?? new Dictionary<string, string>();
        Limits.CheckCount(labels.Count, SessionSetup.MostLabels, "labels");
        foreach (var (name, value) in labels)
        {
            CheckLabel(name, value, limits);
        }

        return labels;
    }

    public static void CheckLabels(Patch patch, Limits limits)
    {
        foreach (var (name, value) in patch.Labels ?? new Dictionary<string, string?>())
        {
            CheckLabel(name, value ?? "", limits);
        }
    }

    private static void CheckLabel(string name, string value, Limits limits)
    {
        Names.CheckText(name, "A label's name", limits);
        if (name.Contains('='))
        {
            throw RefusalException.Invalid(
                $"The label {RefusalException.Quote(name)} has '=' in its name, "
                    + "which a filter could not tell from its value."
            );
        }

        if (value != "")
        {
            Names.CheckText(value, $"The label {RefusalException.Quote(name)}", limits);
        }
    }

    /// <summary>
    /// The first member sent that differs from the one stored. Null if all agree with the session as it is now, or with
    /// the session as it was created.
    /// </summary>
    public static string? FirstDifference(
        SessionRequest sent,
        SessionSetup current,
        Amendments amendments,
        Limits limits
    ) =>
        amendments.Original is { } original && FirstDifference(sent, original, limits) is null
            ? null
            : FirstDifference(sent, current, limits);

    private static string? FirstDifference(SessionRequest sent, SessionSetup stored, Limits limits)
    {
        var plan = new SessionPlan(stored.Options, Limits.None);
        if (sent.Keep is not null && sent.Keep != stored.Keep)
        {
            return "keep";
        }

        if (sent.Labels?.Any(label => stored.Labels.GetValueOrDefault(label.Key) != label.Value) == true)
        {
            return "labels";
        }

        if (
            sent.Experts is not null
            && !Names
                .CleanDistinct(sent.Experts, "A name in experts", limits)
                .ToHashSet(Names.Comparer)
                .SetEquals(plan.Experts ?? [])
        )
        {
            return "experts";
        }

        bool Differ(
            IReadOnlyDictionary<string, double>? given,
            IReadOnlyDictionary<string, double>? kept,
            double otherwise
        ) =>
            given?.Any(entry =>
                (kept?.GetValueOrDefault(Names.Clean(entry.Key, "An expert's name", limits), otherwise) ?? otherwise)
                != entry.Value
            ) == true;
        if (Differ(sent.Prior, plan.Prior, 1) || Differ(sent.Revisions?.Offsets, plan.Revisions.Offsets, 0))
        {
            return Differ(sent.Prior, plan.Prior, 1) ? "prior" : "revisions.offsets";
        }

        var rest = sent.ToOptions() with
        {
            Experts = null,
            Prior = null,
            Revisions = sent.Revisions is null ? null : sent.Revisions with { Offsets = null },
            Intervals = sent.Intervals is [] && plan.Intervals is [] ? null : sent.Intervals?.Order().ToArray(),
            Forecast = sent.Forecast is { Labels: { } labels }
                ? sent.Forecast with
                {
                    Labels = Names.CleanDistinct(labels, "A name in forecast.labels", limits),
                }
                : sent.Forecast,
        };
        return FirstDifference(
            JsonNode.Parse(OptionsJson.Print(rest)),
            JsonNode.Parse(OptionsJson.Print(plan.Options))
        );
    }

    private static string? FirstDifference(JsonNode? sent, JsonNode? stored) =>
        sent switch
        {
            null => null,
            JsonObject members => members
                .Select(member => FirstDifference(member.Value, (stored as JsonObject)?[member.Key]))
                .FirstOrDefault(path => path is not null),
            JsonValue value
                when value.TryGetValue(out double number)
                    && stored is JsonValue kept
                    && kept.TryGetValue(out double same)
                    && number == same => null,
            _ => JsonNode.DeepEquals(sent, stored) ? null : sent.GetPath()[2..],
        };
}
