using System.CommandLine;
using System.ComponentModel;
using System.Reflection;
using System.Text.Json;
using Microsoft.AspNetCore.Mvc;

namespace AggregationService.Api.Commands.Input;

/// <summary>A route's parameters as options, so that one which is added to the route is the verbs' too.</summary>
internal sealed class QueryFlags<TQuery>
    where TQuery : new()
{
    private readonly List<(PropertyInfo Property, Option Option)> flags;

    /// <param name="without">The properties that get no option.</param>
    public QueryFlags(params string[] without) =>
        flags = [
            .. from property in typeof(TQuery).GetProperties()
            where !without.Contains(property.Name)
            select (property, OptionFor(property)),
        ];

    public IEnumerable<Option> Options => flags.Select(flag => flag.Option);

    public Option this[string property] => flags.Single(flag => flag.Property.Name == property).Option;

    public TQuery Read(ParseResult parsed)
    {
        var query = new TQuery();
        foreach (var (property, option) in flags)
        {
            if (parsed.GetResult(option) is { Implicit: false } given)
            {
                property.SetValue(query, given.GetValueOrDefault<object>());
            }
        }

        return query;
    }

    private static Option OptionFor(PropertyInfo property)
    {
        var parameter = property.GetCustomAttribute<FromQueryAttribute>()?.Name ?? property.Name;
        var name = $"--{JsonNamingPolicy.KebabCaseLower.ConvertName(parameter)}";
        Option option = (Nullable.GetUnderlyingType(property.PropertyType) ?? property.PropertyType) switch
        {
            var type when type == typeof(bool) => new Option<bool>(name) { Arity = ArgumentArity.Zero },
            var type when type == typeof(int) => NumberOptions.Whole(name),
            var type when type == typeof(double) => NumberOptions.Real(name),
            var type when type == typeof(string[]) => new Option<string[]>(name) { Arity = ArgumentArity.OneOrMore },
            _ => new Option<string>(name),
        };
        option.Description = property.GetCustomAttribute<DescriptionAttribute>()?.Description;
        return option;
    }
}
